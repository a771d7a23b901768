"""The catalog of published webs, and their files."""
