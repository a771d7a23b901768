"""The README and the tutorial do what they say."""

import os
import re

import pytest

from tests.helpers import BIN, ROOT, command, write

BLOCK = re.compile(r"(?:`([\w./]+)`:\n\n)?```(\w+)\n(.*?)```", re.S)


@pytest.mark.extended
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/results.md"])
def test_examples_run(page, tmp_path):
    """A block after "`name`:" is saved as that file. `text` blocks are part of the last output."""
    environment = os.environ | {"PATH": f"{BIN}:{os.defpath}", "MPLBACKEND": "agg"}
    folder, output, ran = tmp_path, "", 0
    for name, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if name:
            write(folder / name, text)
        elif language == "text":
            assert " ".join(text.split()) in " ".join(output.split())
        elif language == "python":
            output, ran = command("python", "-c", text, cwd=folder).stdout, ran + 1
        elif language == "sh" and not re.search(r"^(make|pip)\b", text, re.M):  # .ci/run does those
            output, ran = (
                command("bash", "-ec", text + "\npwd", cwd=folder, env=environment).stdout,
                ran + 1,
            )
            folder = type(folder)(output.splitlines()[-1])
    assert ran


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("config/*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)
