"""Compute one shard."""

from trophos.cli import jobs

jobs.run(jobs.run_shard)
