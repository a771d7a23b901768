"""The default figures of a study's main metrics and levels."""
