"""Steps that put rates on a web."""
