"""The package's version."""

__version__ = "1.6.0"
