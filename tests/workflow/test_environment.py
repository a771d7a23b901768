"""The cache of compiled code, and setting up where the pinned versions have no wheels."""

import fcntl
import re
import runpy
import sys
import tarfile
import zipfile

import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock

from tests.helpers import ROOT, command, write
from trophos.base.kernels.compiled import Kernel

INSTALL = runpy.run_path(str(ROOT / "scripts/install.py"))
DAMAGE = {
    "emptied": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: data[:200] + bytes(len(data[200:900])) + data[900:],
}


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    """Make a caller and its callee anew, as another process would."""
    monkeypatch.setenv("TROPHOS_CACHE", str(tmp_path / "cache"))
    path = write(
        tmp_path / "pair.py", "def callee(x): return x + 1\ndef caller(x): return 2 * callee(x)"
    )

    def made():
        names = {"__name__": __name__}
        exec(compile(path.read_text(), path, "exec"), names)
        names["callee"] = Kernel(names["callee"])
        return Kernel(names["caller"]), names["callee"]

    return made


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "*.json"])
def test_a_damaged_cache_is_compiled_again(tmp_path, kernels, damage, pattern):
    assert kernels()[0](1) == 4
    files = list((tmp_path / "cache").rglob(pattern))
    assert len(files) == 2
    for path in files:
        path.write_bytes(DAMAGE[damage](path.read_bytes()) + b"?" * (damage == "zeroed"))
    for from_cache in (False, True):
        caller = kernels()[0]
        assert caller(1) == 4
        assert bool(caller.dispatcher.stats.cache_hits) == from_cache


def test_every_signature_of_every_callee_is_cached_under_its_own_lock(kernels, monkeypatch):
    caller, callee = kernels()
    save, held = numba.core.caching.Cache.save_overload, []

    def watched(cache, *arguments):
        kernel = caller if cache is caller.dispatcher._cache else callee
        folder = kernel.folder if kernel is caller else kernel.callee_folder
        with (folder / "lock").open() as lock, pytest.raises(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        held.append(kernel.__name__)
        save(cache, *arguments)

    monkeypatch.setattr(numba.core.caching.Cache, "save_overload", watched)
    assert (caller(1), caller(0.5)) == (4, 3)
    assert held == ["callee", "caller"] * 2


def test_a_thread_never_holds_a_folder_while_it_waits_for_the_compiler(kernels, monkeypatch):
    """Another thread may have the compiler, and be waiting for that folder."""
    held = []
    monkeypatch.setattr(fcntl, "flock", lambda *_: held.append(global_compiler_lock.is_locked()))
    assert kernels()[0](1) == 4 and held == [True, True]


def test_the_conda_environment_has_what_the_jobs_import():
    listed = (ROOT / "envs/trophos.yaml").read_text().replace("-base", "")
    for requirement in INSTALL["declared"]():
        name = re.match(r"[\w.-]+", requirement)[0]
        if name not in ("rich", "typer", "xlsxwriter") and not name.startswith("snakemake"):
            assert f"- {requirement}\n" in listed or f"- {name}==" in listed


@pytest.mark.extended
def test_a_pin_without_a_wheel_is_never_built(tmp_path, monkeypatch):
    """An invented package has a wheel at version 1, but only its source at version 2."""
    with zipfile.ZipFile(tmp_path / "invented-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr(
            "invented-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: invented\nVersion: 1\n"
        )
        wheel.writestr("invented-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr("invented-1.dist-info/RECORD", "")
    with tarfile.open(tmp_path / "invented-2.tar.gz", "w:gz") as source:
        source.add(write(tmp_path / "setup.py", "raise SystemExit('built')"), "invented-2/setup.py")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    command(sys.executable, "-m", "venv", tmp_path / "env")
    pins = write(tmp_path / "pins.txt", "invented==2\n")
    program = (
        "import pathlib, runpy, sys; "
        "runpy.run_path(sys.argv[1])['install'](pathlib.Path(sys.argv[2]), sys.argv[3:])"
    )
    words = [tmp_path / "env/bin/python", "-c", program, ROOT / "scripts/install.py", pins]
    refusal = command(*words, "invented>=2", ok=False).stdout
    assert "No matching distribution found for invented" in refusal and "make PYTHON=" in refusal
    assert "trying others" in command(*words, "invented>=1").stdout
    assert list(tmp_path.glob("env/lib/*/site-packages/invented-1.dist-info"))


def test_code_loaded_before_an_edit_is_not_cached_as_the_edited_code(tmp_path, kernels):
    loaded, _ = kernels()
    source = tmp_path / "pair.py"
    source.write_text(source.read_text().replace("x + 1", "x + 5"))
    assert loaded(1) == 4
    assert kernels()[0](1) == 12
