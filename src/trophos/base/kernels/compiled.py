"""The `kernel` decorator: numba compilation on first use, cached by the hash of the code.

Numba is imported only when a kernel runs, which keeps planning and `trophos check` quick.
Numba's own cache misses edits to a callee in another file, so each kernel's cache folder is named
after its source, its callees' sources and the constants they read. There is no fast-math: results
must not depend on how the compiler regroups a sum.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property, partial, update_wrapper
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from trophos.base.files import cache_folder, digest, file_digest
from trophos.base.kernels.cache import guarded

F = TypeVar("F", bound=Callable[..., Any])
NEWEST_TRIED_NUMBA = 0, 68  # `callees.py` reaches into numba, so later ones do without it
_INTERPRET = ContextVar("interpret", default=False)


class Kernel:
    """A function that is compiled when first called. It takes positional arguments only."""

    def __init__(self, function: Any, inline: bool = False) -> None:
        update_wrapper(self, function)
        self.function = function
        self.inline = inline
        self.ready = False

    def __call__(self, *arguments: Any) -> Any:
        if not self.ready:
            if _INTERPRET.get():
                return self.function(*arguments)
            self.ready = True
        return self.dispatcher(*arguments)

    @cached_property
    def code_hash(self) -> str:
        sources = (
            __file__,
            Path(__file__).with_name("callees.py"),
            self.function.__code__.co_filename,
        )
        parts: list[object] = [file_digest(Path(file)) for file in sources]
        parts.append(_instructions(self.function.__code__))  # its file may have been edited since
        for name in _names_read(self.function.__code__):
            value = self.function.__globals__.get(name)
            if isinstance(value, Kernel) and value is not self:
                parts.append(value.code_hash)
            elif hasattr(value, "_defn"):  # one of the operations on lanes
                parts.append(file_digest(Path(value._defn.__code__.co_filename)))
            elif isinstance(value, ModuleType) and value.__name__.startswith("trophos."):
                parts.append(file_digest(Path(str(value.__file__))))
            elif isinstance(value, int | float | np.ndarray):
                parts.append(np.asarray(value).tolist())
        return digest(parts)

    @cached_property
    def folder(self) -> Path:
        return cache_folder() / "kernels" / f"{self.function.__name__}-{self.code_hash}"

    @property
    def callee_folder(self) -> Path:
        return self.folder.with_suffix(".callee")

    @cached_property
    def dispatcher(self) -> Any:
        """The form that Python calls."""
        return self._jitted(self.folder, from_python=True)

    @cached_property
    def callee(self) -> Any:
        """The form that other kernels call. It compiles sooner, having no arguments to convert."""
        return self._jitted(self.callee_folder, from_python=False)

    @property
    def _numba_type_(self) -> Any:
        """Let one kernel call another."""
        return self.callee._numba_type_

    def _jitted(self, folder: Path, from_python: bool) -> Any:
        import numba

        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        writable = os.access(folder, os.W_OK)
        options: dict[str, Any] = {
            "cache": writable,
            "error_model": "numpy",
            "forceinline": self.inline,
            "_nrt": not self.inline,
            "no_cfunc_wrapper": True,
            "no_cpython_wrapper": not from_python,
        }
        if not from_python and numba.version_info.short <= NEWEST_TRIED_NUMBA:
            from trophos.base.kernels.callees import CalleeCompiler

            options["pipeline_class"] = CalleeCompiler
        settings: Any = numba.config
        previous = settings.CACHE_DIR
        settings.CACHE_DIR = str(folder)
        try:
            jitted: Any = numba.njit(**options)(self.function)
        finally:
            settings.CACHE_DIR = previous
        if writable and jitted is not self.function:  # as it is under NUMBA_DISABLE_JIT
            jitted.compile = partial(_compile_once, jitted, jitted.compile, folder)
        return jitted


def _names_read(code: CodeType) -> list[str]:
    """Include those of comprehensions, which are code of their own."""
    inner = (part for part in code.co_consts if isinstance(part, CodeType))
    return [*code.co_names, *(name for part in inner for name in _names_read(part))]


def _instructions(code: CodeType) -> list[object]:
    constants = [_instructions(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts]
    return [code.co_code.hex(), code.co_names, constants]


def _compile_once(
    jitted: Any, load_or_compile: Callable[[Any], Any], folder: Path, signature: Any
) -> Any:
    """Numba comes here for each new signature, also of a kernel that another one calls."""
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.types import unliteral

    signature = tuple(map(unliteral, signature))  # or each constant argument compiles it anew
    if signature in jitted.overloads:
        return load_or_compile(signature)

    with global_compiler_lock, guarded(folder):  # in this order, or threads deadlock
        return load_or_compile(signature)


def kernel(function: F) -> F:
    """Mark a hot loop for compilation."""
    return cast(F, Kernel(function))


def inlined(function: F) -> F:
    """Mark a kernel to be merged into its callers. It may not allocate."""
    return cast(F, Kernel(function, inline=True))


@contextmanager
def interpreted(wanted: bool = True) -> Iterator[None]:
    """Run kernels as plain Python, for one small web where compiling would be the slow part."""
    token = _INTERPRET.set(wanted)
    try:
        yield
    finally:
        _INTERPRET.reset(token)
