"""The two nouns: a food web, and a community (a web with rates)."""
