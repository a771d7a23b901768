"""Write one study's tables."""

from trophos.cli import jobs

jobs.run(jobs.aggregate)
