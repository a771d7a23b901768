import os

from trophos.cli.jobs.work import use_one_thread

use_one_thread()  # before NumPy loads

from dataclasses import replace  # noqa: E402

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from tests.helpers import DATA  # noqa: E402
from trophos.readers.published import download  # noqa: E402

pytest_plugins = ["tests.awkward_study"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=120, database=None,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_downloads(monkeypatch):
    """Only a test's own server is ever asked for a file."""
    files = {name: replace(file, address="none://") for name, file in download.FILES.items()}
    monkeypatch.setattr(download, "FILES", files)


@pytest.fixture
def data(monkeypatch):
    """The folder of published webs, which are not ours to distribute."""
    if not (DATA / "formats.csv").is_file():
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing("the published webs are absent; set TROPHOS_TEST_DATA to their folder")
    monkeypatch.setenv("TROPHOS_DATA", str(DATA / "catalog"))
    return DATA
