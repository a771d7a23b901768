"""The workflow's jobs: what they do, and how they start."""
