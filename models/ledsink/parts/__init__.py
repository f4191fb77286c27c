"""Part files: their structure, their reader, and their figures at a supply."""
