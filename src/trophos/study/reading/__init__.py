"""From YAML to a valid study."""
