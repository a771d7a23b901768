"""The package's version."""

__version__ = "1.8.0"
