"""Pictures of one web."""
