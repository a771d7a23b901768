"""Give webs rates, and grow communities."""
