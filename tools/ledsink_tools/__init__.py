"""The `ledsink` command. Its flags and output files are the public interface, not these modules."""

__version__ = "0.2.0"
