"""Compiling hot loops, and what compiled code is built from."""
