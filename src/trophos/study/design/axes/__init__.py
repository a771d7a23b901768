"""The axes of a design: its cases, the keys of its sweep, and its sample."""
