"""The folder that `trophos init` starts."""

import re

from tests.helpers import ROOT
from trophos.cli.project import README, init

LINK = r"\]\(([^)]+)\)"


def test_a_new_folders_readme_names_the_docs_and_has_no_dead_link(tmp_path):
    init(tmp_path)
    for page in tmp_path.rglob("*.md"):
        for target in re.findall(LINK, page.read_text(encoding="utf-8")):
            assert (page.parent / target.partition("#")[0]).exists(), target
    original, copy = ((top / README).read_text(encoding="utf-8") for top in (ROOT, tmp_path))
    pages = re.findall(r"\]\(\.\./([^)]+)\)", original)
    assert re.findall(r"\(`(docs/[^`]+)`\)", copy) == pages != []
