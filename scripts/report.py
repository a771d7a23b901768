"""Write the report."""

from trophos.cli import jobs

jobs.run(jobs.report)
