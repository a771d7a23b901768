"""Where the `trophos` command starts."""

import atexit
import gc
import os
import sys

from trophos.base.errors import InputError
from trophos.cli.check import REFUSED
from trophos.cli.jobs.work import INTERRUPTED, RARE_COLLECTION, use_one_thread


def main() -> None:
    use_one_thread()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    if sys.argv[1:2] in (["check"], ["run"]):
        _collect_rarely()
    try:
        match sys.argv[1:]:
            case ["check", *files] if files and not any(file.startswith("-") for file in files):
                sys.exit(_check_without_options(files))
            case _:
                from trophos.cli.commands import app

                app()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(REFUSED)


def _collect_rarely() -> None:
    """Looking for garbage among the imports, and again at exit, is a fifth of a short command."""
    gc.set_threshold(*RARE_COLLECTION)
    atexit.register(gc.freeze)


def _check_without_options(files: list[str]) -> int:
    """Do without Typer, which takes longer to load than a web to check, but end as it would."""
    try:
        from trophos.cli.check.command import check_webs
        from trophos.cli.check.inspection import Inspection

        return check_webs(files, Inspection())
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return 1
