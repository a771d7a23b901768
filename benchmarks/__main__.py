"""python -m benchmarks [NAME ...] prints a table of ratios, each measured within this run."""

import os
import sys
from importlib import import_module

from trophos.cli.jobs.work import use_one_thread

NAMES = (
    "trees",
    "reading",
    "webs",
    "rules",
    "structure",
    "integration",
    "knockouts",
    "bioenergetics",
    "immigration",
    "pipeline",
    "starting",
)  # and "scale"

use_one_thread()
os.environ["JAX_PLATFORMS"] = "cpu"
print("| work | compared with | Trophos | baseline | ratio | target |\n" + "| --- " * 6 + "|")
for name in sys.argv[1:] or NAMES:
    with import_module("benchmarks.timing").on_cores(1):
        for result in import_module(f"benchmarks.{name}").results():
            print(result, flush=True)
