"""Under a cap on memory and time, input past a limit is refused, and large input is computed."""

import gzip
import io
import json
import resource
import struct
import sys
import zipfile
from contextlib import redirect_stderr, suppress
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

import trophos
from tests.helpers import ROOT, command, compute, write
from trophos.cli.main import main
from trophos.study.reading.config import read_config

MEMORY = 1_000_000_000  # bytes: the least that a job asks a cluster for
SECONDS = 60  # of the processor, with room to compile kernels

SMALL = "generate: {niche: {species: 6, connectance: 0.2, require: [fed]}}"
RATED = f"{SMALL}, simulate: random_rates"
NICHE = "generate: [{niche: {species: %d, connectance: 0.1, require: [fed]}}, body_masses]"
SAMPLE = "sample: {size: %d, ranges: {efficiency: {from: 0.2, to: 0.9}}}"
SWEEP = "sweep: {self_limitation: {from: 0.1, to: 1, steps: %d}}"
CROSSED = f"{RATED}, cases: {{a: {{}}, b: {{max_decay: 0.2}}}}, {SWEEP}, {SAMPLE % 101}"
R_START = b"X\n" + struct.pack(">3i", 2, 0x40000, 0x20300)
R_LIST, R_NUMBER = struct.pack(">2i", 19, 1), struct.pack(">3i", 13, 1, 1)
R_TEXT = struct.pack(">2i", 0x40009, 0)


def study(text):
    return "run", f"studies: {{s: {{{text}}}}}"


def filled(text):
    return lambda size: study(text % size)


def listed(template, count, separator=", "):
    return separator.join(template.replace("#", str(number)) for number in range(count))


def nutrients(count):
    rates = f"nutrient_rates: {{supply: [{listed('1', count)}]}}"
    return study(f"generate: allometric_web, simulate: {{{rates}}}")


def case_table(count):
    write(Path("cases.csv"), "case,efficiency\n" + listed("c#,0.5", count, "\n"))
    return study(f"{RATED}, cases: cases.csv")


def pattern(count):
    Path("webs").mkdir(exist_ok=True)
    for number in range(count):
        Path("webs", f"{number}.csv").touch()
    return study("generate: file, sweep: {path: webs/*.csv}")


def patterns(count):
    pattern(20_001)
    return study(f"generate: file, sweep: {{path: [{listed('webs/1*.csv', count)}]}}")


def figures(count):
    return study(f"{SMALL}, figures: {{{listed('f#: {kind: web}', count)}}}")


def series(count):
    return study(f"{RATED}, figures: {{f: {{kind: series, species: [{listed('#', count)}]}}}}")


def nested_gml(depth):
    return "check", "graph [ " + "a [ " * (depth - 1) + "]" * depth


def nested_graphml(depth):
    return "check", "<graphml>" + "<data>" * depth + "</data>" * depth + "</graphml>"


def nested_r(depth):
    return "check", R_START + R_LIST * depth + R_NUMBER


def r_texts(count):
    return "check", gzip.compress(R_START + struct.pack(">2i", 16, count) + R_TEXT * count, 1)


def r_missing_texts(count):
    missing = struct.pack(">2i", 9, -1)
    return "check", gzip.compress(R_START + struct.pack(">2i", 16, count) + missing * count, 1)


def r_matrix(size):
    ones = struct.pack(">2i", 0x200 + 13, size**2) + struct.pack(">i", 1) * size**2
    dim = struct.pack(">4i", 0x402, 1, 0x40009, 3) + b"dim" + struct.pack(">4i", 13, 2, size, size)
    return "check", gzip.compress(R_START + ones + dim + struct.pack(">i", 254), 1)


def graphml_edges(count):
    edges = b'<edge source="a" target="b"/>' * count
    return "check", gzip.compress(b"<graphml><graph>" + edges + b"</graph></graphml>", 1)


def gml_edges(count):
    return "check", gzip.compress(b"graph [ " + b"edge [ source 1 target 2 ] " * count + b"]", 1)


def lines(top, line):
    return lambda count: ("check", gzip.compress(top.encode() + line.encode() * count, 1))


def archive_lists(name, text, count):
    with zipfile.ZipFile(
        data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as packed:
        for member in ("SHA256SUMS", "manifest.json"):
            packed.writestr(member, text * count if member == name else "")
    return "verify", data.getvalue()


def r_sequence(_):
    return "check", (ROOT / "tests/readers/saved_from_r/long_sequence.rds").read_bytes()


def market(size):
    return "check", f"%%MatrixMarket matrix coordinate pattern general\n{size} {size} 1\n1 2\n"


def pajek(size):
    return "check", f"*Vertices {size}\n*Arcs\n1 2\n"


def parquet_rows(count):
    parquet.write_table(pa.table({"resource": pa.nulls(count)}), data := io.BytesIO())
    return "check", data.getvalue()


def archive(count, size):
    """Only the table of contents is judged, so the members need not hold what it says."""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as packed:
        packed.writestr("a", "")
        packed.filelist[0].file_size = size
        packed.filelist *= count
    return "verify", data.getvalue()


def workbook_rows(count):
    compute(Path(), study(SMALL)[1])
    about = parquet.read_schema(path := "results/s/runs.parquet").metadata
    parquet.write_table(pa.table({"replicate": pa.nulls(count)}, metadata=about), path)
    return "export", ""


NONLINEAR, POINTS, DEEP = "limited to 2,000 species", "past the limit of 20,000", "than 100 deep"
LINKS = "more than 5,000,000 links"
# name: how to make the input, its sizes just past the limit and far past it, and the refusal
REFUSALS = {
    **{
        rates: (filled(f"{NICHE}, simulate: {rates}"), (2001, 5000), NONLINEAR)
        for rates in ("allometric_rates", "thermal_rates", "nutrient_rates")
    },
    "saturate": (
        filled(NICHE + ", simulate: [random_rates, {saturate: {handling: 1}}]"), (2001,), NONLINEAR
    ),
    "attractor": (filled(NICHE + ", simulate: random_rates, check: attractor"), (2001,), NONLINEAR),
    "matrix": (
        filled("simulate: {random_matrix: {species: %d, connectance: 0.1, sigma: 1}}"),
        (5001, 5 * 10**6), "at most 5,000",
    ),
    "pool": (filled(RATED + ", check: {permanence: {max_pool: %d}}"), (21, 20_000), "at most 20"),
    "nutrients": (nutrients, (101,), "of length 1 to 100"),
    "sample": (filled(f"{RATED}, {SAMPLE}"), (20_001, 2 * 10**7), "at most 20,000"),
    "crossed": (filled(CROSSED), (100, 20_000), POINTS),
    "case table": (case_table, (20_001, 10**6), "20,000"),
    "pattern": (pattern, (20_001,), "more than 20,000 files"),
    "patterns": (patterns, (1800,), POINTS),
    "figures": (figures, (101,), "may have 100 figures"),
    "width": (filled(SMALL + ", figures: {f: {kind: web, width: %d}}"), (501, 500_000), "most 500"),
    "facets": (
        filled(f"{RATED}, {SWEEP}, figures: {{f: {{kind: web, facet: self_limitation}}}}"),
        (25,), "at most 24 panels",
    ),
    "series": (series, (22,), "21 species"),
    "gml": (nested_gml, (101, 100_000), DEEP),
    "graphml": (nested_graphml, (101, 100_000), DEEP),
    "r lists": (nested_r, (102, 100_000), DEEP),
    "r texts": (r_texts, (5_000_001,), "more than 5,000,000 texts"),
    "r missing texts": (r_missing_texts, (5_000_001,), "more than 5,000,000 texts"),
    "r matrix": (r_matrix, (2237, 5000), LINKS),
    "graphml edges": (graphml_edges, (5_000_001,), LINKS),
    "gml edges": (gml_edges, (5_000_001,), LINKS),
    "list": (lines("prey,predator\n", "a,b\n"), (5_000_001, 30_000_000), LINKS),
    "list of webs": (lines("web,prey,predator,weight\n", "x,a,b,2\n"), (5_000_001,), LINKS),
    "edge list": (lines("", "a b {}\n"), (5_000_001,), LINKS),
    "lgl": (lines("# a\n", "b\n"), (5_000_001,), LINKS),
    "pajek arcs": (lines("*Vertices 2\n*Arcs\n", "1 2\n"), (5_000_001,), LINKS),
    "manifest": (partial(archive_lists, "manifest.json", "{},"), (3 * 10**6,), "no usable"),
    "checksums": (partial(archive_lists, "SHA256SUMS", "x\n"), (2**25,), "SHA256SUMS is damaged"),
    "r sequence": (r_sequence, (2 * 10**9,), "more than 5,000,000 texts"),
    "market": (market, (20_001, 2 * 10**7), "20,000 species"),
    "pajek": (pajek, (20_001, 2 * 10**7), "20,000"),
    "parquet": (parquet_rows, (5_000_001,), "more than 5,000,000 rows"),
    "members": (partial(archive, size=0), (200_001,), "no Trophos archive has"),
    "unpacked": (partial(archive, 1), (2**28 + 1, 2**38), "would unpack to"),
    "workbook": (workbook_rows, (1_048_576,), "a sheet holds 1,048,575"),
}  # fmt: skip

TENFOLD = {
    "points": f"{RATED}, check: feasibility, {SAMPLE % 1280}",
    "structure": NICHE % 1000 + ", check: [degrees, motifs, centrality, size_structure]",
    "bioenergetics": NICHE % 300 + ", simulate: [allometric_rates, integrate]",
}


def refusal(verb, content):
    """Give what a command says to this input. A study is only read, as `run` does first."""
    if verb == "run":
        try:
            return f"accepted {len(read_config(write(Path('study.yaml'), content), {}).studies)}"
        except trophos.InputError as error:
            return f"error: {error}"
    Path("input").write_bytes(content if isinstance(content, bytes) else content.encode())
    words = ["results/s", "--to=xlsx", "--out=s.xlsx"] if verb == "export" else ["input"]
    sys.argv = ["trophos", verb, *words]
    with redirect_stderr(io.TextIOWrapper(io.BytesIO())) as said, suppress(SystemExit):
        main()
    said.seek(0)
    return said.read()


def refuse_all():
    said = {
        name: [refusal(*make(size)) for size in sizes]
        for name, (make, sizes, _) in REFUSALS.items()
    }
    Path("said.json").write_text(json.dumps(said))


def compute_tenfold():
    for name, text in TENFOLD.items():
        compute(Path(name), study(text)[1])
        assert trophos.load(Path(name, "results", "s")).runs.reason.isna().all(), name


def run_capped(function, folder):
    """Call a function of this module in a process of its own."""

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))

    code = f"import sys; sys.path.append({str(ROOT)!r}); import {__name__} as here; "
    command(sys.executable, "-c", f"{code}here.{function.__name__}()", cwd=folder, preexec_fn=cap)


@pytest.mark.extended
def test_input_past_each_limit_is_refused_under_the_caps(tmp_path):
    run_capped(refuse_all, tmp_path)
    said = json.loads((tmp_path / "said.json").read_text())
    wrong = [
        (name, line)
        for name, (_, _, words) in REFUSALS.items()
        for line in said[name]
        if not (line.startswith("error: ") and words in line)
    ]
    assert not wrong


@pytest.mark.extended
def test_ten_times_the_usual_size_is_computed_under_the_caps(tmp_path):
    run_capped(compute_tenfold, tmp_path)
