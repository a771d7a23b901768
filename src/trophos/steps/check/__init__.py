"""Steps that measure."""
