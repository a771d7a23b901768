"""Give a web rates."""
