"""A result as text, JSON, a page or waves."""
