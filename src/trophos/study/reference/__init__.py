"""What derives from the definitions of the steps: help, reference pages and the JSON schema."""
