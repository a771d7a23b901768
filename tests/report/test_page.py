import json
import os
import re
import shutil
from html import unescape
from urllib.parse import unquote

import pytest

from tests.helpers import command, snakemake, write

NAMES = ["<script>alert(1)<script>", "$x^$", "Ærø"]
PROBE = """<iframe src="results/report.html" width="%d" height="800" style="border:0" onload="
const d = this.contentDocument, all = s => [...d.querySelectorAll(s)];
document.body.textContent = JSON.stringify({
  overflow: d.documentElement.scrollWidth - d.documentElement.clientWidth,
  images: all('img').map(i => i.naturalWidth),
  scripts: all('script').length,
  outside: all('[src]').filter(e => !/^data:/.test(e.getAttribute('src'))).length,
  files: all('a').map(a => a.getAttribute('href')).filter(address => address[0] != '#'),
  first: [all('img')[0].alt, all('img')[0].getBoundingClientRect().top],
  broken: all('a').filter(a => a.hash).filter(a => !d.getElementById(a.hash.slice(1))).length,
  text: d.body.textContent})"></iframe>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    # With the last link the removals differ, so a figure has the names on its axis.
    links = [f"Algae,{name}" for name in NAMES] + [f"{NAMES[0]},{NAMES[1]}"]
    write(folder / "web.csv", "\n".join(["prey,predator", *links]))
    studies = {
        "Ærø": {
            "generate": [{"file": {"path": "web.csv"}}, "remove_species"],
            "check": "assembly_rules",
            "sweep": {"names": [[name] for name in NAMES]},
            "keep": ["species", "links", "pairing"],
            "figures": {"größe": {"kind": "line", "x": "names", "y": "richness"}},
        },
        "hard": {
            "replicates": 20,
            "generate": {
                "niche": {
                    "species": 20,
                    "connectance": 0.08,
                    "require": ["connected"],
                    "max_draws": 1,
                }
            },
        },
    }
    write(folder / "study.yaml", json.dumps({"studies": studies}))
    write(folder / "said.txt", snakemake(folder).stdout)
    return folder


def test_a_run_ends_by_counting_its_failed_replicates(folder):
    said = (folder / "said.txt").read_text(encoding="utf-8")
    (line,) = re.findall(r"Take care with .* failed.*", said)
    assert re.search(r"hard. \d+ of 20 replicates failed. .* were not connected", line)


def test_the_page_holds_each_study_and_its_yaml_reproduces_it(folder):
    page = (folder / "results/report.html").read_text(encoding="utf-8")
    assert "<script" not in page and all(name in unescape(page) for name in NAMES)
    assert "failed replicates" in page and "were not connected" in page
    for text in re.findall(r"<pre>(.*?)</pre>", page, re.S):
        write(folder / "again.yaml", unescape(text))
        assert (
            "up to date"
            in command("trophos", "run", "-n", "--configfile", "again.yaml", cwd=folder).stdout
        )


@pytest.mark.extended
@pytest.mark.parametrize("width", [360, 1280])
def test_in_a_browser(folder, tmp_path, width):
    write(folder / "probe.html", PROBE % width)
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += [
        "--disable-background-networking",
        "--disable-component-update",
        "--allow-file-access-from-files",
    ]
    flags += [f"--user-data-dir={tmp_path}", *["--no-sandbox"] * (os.geteuid() == 0)]
    dom = command(
        shutil.which("chromium") or "chromium",
        *flags,
        "--dump-dom",
        (folder / "probe.html").as_uri(),
    ).stdout
    seen = json.loads(unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1]))
    assert (seen["overflow"], seen["scripts"], seen["outside"], seen["broken"]) == (0, 0, 0, 0)
    assert len(seen["images"]) >= 4 and min(seen["images"]) > 300
    assert all(name in seen["text"] for name in NAMES)
    assert seen["first"][0].startswith("Species richness against names") and seen["first"][1] < 400
    files = {unquote(address) for address in seen["files"]}
    assert {"Ærø/figures/größe.csv", "Ærø/methods.md", "hard/references.bib"} <= files
    assert all((folder / "results" / file).is_file() for file in files)


@pytest.mark.extended
def test_snakemakes_own_report(folder):
    snakemake(folder, "--report", "own.html")
    assert "levels.png" in (folder / "own.html").read_text(encoding="utf-8")
