"""Fetch one published data file."""

from trophos.cli import jobs

jobs.run(jobs.retrieve)
