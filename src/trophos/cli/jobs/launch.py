"""Start a job: `python -P launch.py JOB ARGUMENTS`.

It loads the package that this file belongs to. So a job runs the very code that planned it, also
in a conda environment that holds only Trophos's dependencies.
"""

import sys
from importlib import import_module, util
from pathlib import Path


def main() -> None:
    spec = util.spec_from_file_location("trophos", Path(__file__).parents[2] / "__init__.py")
    assert spec and spec.loader
    package = util.module_from_spec(spec)
    sys.modules["trophos"] = package
    spec.loader.exec_module(package)

    handover = import_module("trophos.cli.jobs.handover")
    words = sys.argv[1:]
    if words[0] == handover.SERVE:
        import_module("trophos.cli.jobs.server").serve(int(words[1]))
    elif (status := handover.run_on_server(words)) is not None:
        sys.exit(status)
    else:
        import_module("trophos.cli.jobs.work").run(*words)


if __name__ == "__main__":
    main()
