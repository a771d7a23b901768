"""Install what Trophos needs, from wheels only: `install.py run` or `install.py dev`.

The pinned versions come first. Where one has no wheel for this computer, building it would need
compilers and mostly fail, so the declared ranges are tried instead. Only the standard library is
at hand here.
"""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PURE_PYTHON_WITHOUT_WHEEL = "connection_pool,odfpy"
HELP = """\
error: pip could not install ready-built packages for Python {python} on this computer; its reason
is above. If that is the network, mend it and run make again. Otherwise, delete .venv and either
- use another Python, as in: make PYTHON=python3.12
- or take the packages from conda-forge, which also serves older systems:
    conda env create -f envs/trophos.yaml && conda activate trophos
    pip install . && snakemake --cores 2
"""


def declared() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return list(project["dependencies"])


def unpinned(pins: Path) -> list[str]:
    return re.findall(r"^([\w.-]+)==", pins.read_text(encoding="utf-8"), re.MULTILINE)


def pip(*wanted: str) -> subprocess.CompletedProcess[str]:
    options = ["--quiet", "--only-binary", ":all:", "--no-binary", PURE_PYTHON_WITHOUT_WHEEL]
    command = [sys.executable, "-m", "pip", "install", *options, *wanted]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def install(pins: Path, ranges: list[str]) -> None:
    if not (pinned := pip("-r", str(pins))).returncode:
        return
    print(
        f"note: the versions in envs/{pins.name} cannot be installed here ({errors(pinned)[-1]}); "
        "trying others that Trophos allows. With those, last digits of results may differ.",
        file=sys.stderr,
    )
    if (ranged := pip(*ranges)).returncode:
        sys.exit("\n".join([*errors(ranged), HELP.format(python=sys.version.split()[0])]))


def errors(done: subprocess.CompletedProcess[str]) -> list[str]:
    return re.findall(r"^ERROR: (.*)", done.stderr, re.MULTILINE) or [done.stderr.strip()]


def lowest() -> list[str]:
    """Pin each dependency to the oldest version that it allows."""
    return [re.sub(r">=([\w.]+).*", r"==\1", requirement) for requirement in declared()]


if __name__ == "__main__":
    if sys.argv[1:] == ["lowest"]:  # for .ci/run
        print("\n".join(lowest()))
    elif sys.argv[1:] == ["dev"]:
        tools = ROOT / "envs/requirements-dev.txt"
        install(tools, [*declared(), *unpinned(tools)])
    else:
        install(ROOT / "envs/requirements.txt", declared())
