"""Steps that give rates, grow a community or follow it in time."""
