"""The package's version."""

__version__ = "1.5.0"
