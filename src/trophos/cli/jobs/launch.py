"""Start a job: `python -P launch.py JOB ARGUMENTS`.

It loads the package that this file belongs to. So a job runs the very code that planned it, also
in a conda environment that holds only Trophos's dependencies.
"""

import sys
from importlib import import_module, util
from pathlib import Path

if __name__ == "__main__":
    spec = util.spec_from_file_location("trophos", Path(__file__).parents[2] / "__init__.py")
    assert spec and spec.loader
    sys.modules["trophos"] = package = util.module_from_spec(spec)
    spec.loader.exec_module(package)
    jobs = import_module("trophos.cli.jobs.work")
    jobs.run(getattr(jobs, sys.argv.pop(1)))
