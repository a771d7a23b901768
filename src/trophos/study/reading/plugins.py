"""Load users' own steps."""

import sys
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from trophos.base.errors import InputError
from trophos.base.files import file_digest
from trophos.steps import built_in_steps, steps_in
from trophos.steps.definition import Step

MODULE_PREFIX = "trophos_plugin_"


@dataclass(frozen=True)
class Library:
    """Every step that a study file can name."""

    steps: dict[str, Step]
    sources: dict[str, dict[str, str]]  # for each plug-in step, its code's files and their hashes


def load_library(plugins: Sequence[Path] = ()) -> Library:
    """Give the built-in steps and those of the plug-in files."""
    library = Library(dict(built_in_steps()), {})
    for path in plugins:
        add_plugin(library, path)
    return library


def add_plugin(library: Library, path: Path) -> list[Path]:
    """Run a plug-in file, add its steps, and list its code: it and the modules of its folder."""
    if not path.is_file():
        raise InputError(f"there is no plug-in file {path}; paths start at the study file's folder")
    module, helpers = _run(path)
    found = steps_in(module)
    if not found:
        raise InputError(f'{path} defines no step; put @trophos.step("check") above a function')
    for name, step in found.items():
        if name in library.steps and name not in library.steps[name].recent:
            raise InputError(f"{path}: there is already a step called {name!r}; rename yours")
        library.steps[name] = step
        library.sources[name] = {str(file): file_digest(file) for file in (path, *helpers)}
    return [path, *helpers]


def _run(path: Path) -> tuple[ModuleType, list[Path]]:
    """Give a file's module, and the files of the modules that it imported from its folder."""
    module = ModuleType(f"{MODULE_PREFIX}{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    before = set(sys.modules)
    bytecode = sys.dont_write_bytecode
    sys.path.append(str(path.parent))
    sys.dont_write_bytecode = True  # bytecode is checked by the second, and would hide a quick edit
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{path}:{line}: {kind}{error}") from None
    finally:
        sys.path.remove(str(path.parent))
        sys.dont_write_bytecode = bytecode
        helpers = _take_local_modules(set(sys.modules) - before, path.parent)
    return module, helpers


def _take_local_modules(names: set[str], folder: Path) -> list[Path]:
    """List the files of modules imported from `folder`, and forget them for the next plug-in."""
    files = []
    for name in sorted(names):
        file = Path(getattr(sys.modules[name], "__file__", None) or "/")
        top = folder / name.partition(".")[0]
        if file == top.with_suffix(".py") or file.is_relative_to(top):
            files.append(file)
            del sys.modules[name]
    return files
