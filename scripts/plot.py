"""Draw one study's figures."""

from trophos.cli import jobs

jobs.run(jobs.plot)
