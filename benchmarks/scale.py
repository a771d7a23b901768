"""Ten million replicates, and the dry run of a wide sweep: make bench ONLY=scale"""

import sys

from benchmarks.commands import trees, workflow
from benchmarks.timing import Result

COUNTS = 10**5, 10**6, 10**7
MIN_DECAY = 0.02
MOST_MEMORY = 2000  # MB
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
    trees(COUNTS[0] // 10, 1, MIN_DECAY)
    costs = [trees(count, 2, MIN_DECAY) for count in COUNTS]
    for count, cost in zip(COUNTS, costs, strict=True):
        print(
            f"{count:,} trees: largest process {cost.memory:.0f} MB; shards {cost.shards:.0f} MB; "
            f"tables {cost.tables:.0f} MB",
            file=sys.stderr,
        )
        assert cost.memory < MOST_MEMORY
    dry_run = workflow(SWEEP, 2, "-n").seconds
    print(f"dry run of 1,000 sweep points: {dry_run:.1f} s", file=sys.stderr)
    for place in range(1, len(COUNTS)):
        work, fewer = f"{COUNTS[place]:,} trees on two cores", f"{COUNTS[place - 1]:,}"
        yield Result(work, fewer, costs[place].seconds, costs[place - 1].seconds, 11, growth=True)
