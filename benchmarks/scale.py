"""A million replicates, and the dry run of a wide sweep: make bench ONLY=scale"""

import sys

from benchmarks.pipeline import STUDY, workflow
from benchmarks.timing import Result

SWEEP = """
studies:
  s:
    replicates: 1000
    simulate: tree_assembly
    check: [assembly_rules, feasibility]
    sweep:
      efficiency: {from: 0.1, to: 1, steps: 40}
      min_decay: {from: 0.01, to: 0.1, steps: 25}
"""


def results():
    workflow(STUDY.format(10, 0.02), 1)
    small, (large, memory, sizes) = (
        workflow(STUDY.format(count, 0.02), 2, replicates=count) for count in (10**5, 10**6)
    )
    print(
        f"largest process {memory:.0f} MB; shards {sizes['zip']:.0f} MB; tables "
        f"{sizes['parquet']:.0f} MB",
        file=sys.stderr,
    )
    print(f"dry run of 1,000 sweep points: {workflow(SWEEP, 2, '-n')[0]:.1f} s", file=sys.stderr)
    yield Result("1,000,000 trees on two cores", "100,000", large, small[0], 11, growth=True)
