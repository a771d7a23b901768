"""Steps that make or change a web."""
