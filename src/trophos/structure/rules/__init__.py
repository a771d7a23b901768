"""The assembly rules, and who is lost when species are removed."""
