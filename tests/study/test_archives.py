"""Archives verify when they should, and only then, and keep to their own folder."""

import hashlib
import io
import json
import shutil
import stat
import zipfile

import pyarrow as pa
import pyarrow.parquet as parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trophos
from tests.helpers import ROOT, compute, write
from trophos.results.agreement import differing
from trophos.study.archive import layout
from trophos.study.archive.packing import pack
from trophos.study.archive.recomputing import sampled
from trophos.study.archive.verifying import Verification
from trophos.study.reading.config import read_config
from trophos.study.running.plan import Store

STUDY = """
# My own words.
studies:
  s:
    replicates: 4
    generate: {file: {path: lake.csv}}
    simulate: [random_rates, {integrate: {t_end: 50}}]
    sweep: {efficiency: [0.3, 0.6]}
    baseline: {efficiency: 0.3}
    keep: species
"""
RUNS = "results/s/runs.parquet"


def run(folder, text, **settings):
    compute(folder, text, **settings)
    for study in read_config(folder / "study.yaml").studies.values():
        Store(folder / "results").note_origin(study)


def verified(path, sample=20, trust=False, tolerance=1e-9):
    said = []
    return Verification(path, sample, 0, tolerance, trust, said.append).run(), "\n".join(said)


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    shutil.copy(ROOT / "config/examples/lake.csv", folder)
    run(folder, STUDY)
    pack([folder / "results"], folder / "a.zip", False)
    return folder / "a.zip"


def forged(packed, folder, changes, resum=True):
    """Change or drop some members, and by default give them matching checksums."""
    members = {
        name: data for name, data in (members_of(packed) | changes).items() if data is not None
    }
    if resum:
        named = {name: data for name, data in members.items() if name != "SHA256SUMS"}
        members["SHA256SUMS"] = "".join(
            f"{hashlib.sha256(d).hexdigest()}  {n}\n" for n, d in named.items()
        ).encode()
    path = folder / "forged.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def edited(packed, member, edit):
    table = parquet.read_table(io.BytesIO(members_of(packed)[member]))
    rows = table.to_pylist()
    edit(rows)
    return {member: as_parquet(pa.Table.from_pylist(rows, table.schema))}


def as_parquet(table):
    sink = io.BytesIO()
    parquet.write_table(table, sink)
    return sink.getvalue()


def scaled(row, column, factor):
    return lambda rows: rows[row].update({column: rows[row][column] * factor})


def test_an_archive_holds_the_study_as_written_and_verifies(packed, tmp_path):
    members = members_of(packed)
    assert members["study/study.yaml"].decode() == STUDY.lstrip("\n")
    assert {"study/lake.csv", "README.md", "results/s/contrasts.parquet"} < members.keys()
    assert b"numpy==" in members["requirements.txt"]
    assert not any(str(packed.parent).encode() in data for data in members.values())
    is_whole, said = verified(packed)
    assert is_whole and "8 of 8 replicates" in said and "contrasts" in said
    pack([packed.parent / "results"], tmp_path / "again.zip", False)
    assert (tmp_path / "again.zip").read_bytes() == packed.read_bytes()
    with pytest.raises(trophos.InputError, match="exists already"):
        pack([packed.parent / "results"], tmp_path / "again.zip", False)


@pytest.mark.parametrize(
    ("member", "edit", "sample", "words"),
    [
        (
            RUNS,
            scaled(5, "mean_biomass", 1.001),
            20,
            "s, runs, row 5 (efficiency = 0.6, replicate = 1), column mean_biomass: archived",
        ),
        (
            RUNS,
            lambda rows: rows[2].update(outcome="diverged"),
            20,
            "row 2 (efficiency = 0.3, replicate = 2), column outcome",
        ),
        (RUNS, lambda rows: rows[0].update(persistence=None), 20, "archived no value"),
        (RUNS, lambda rows: rows[6].update(efficiency=0.7), 20, "column efficiency: archived 0.7"),
        (RUNS, lambda rows: rows.pop(), 20, "7 rows at 2 points"),
        ("results/s/species.parquet", scaled(3, "density", 2), 20, "species, row 3"),
        (
            "results/s/species.parquet",
            lambda rows: rows.pop(0),
            20,
            "replicate 0 has 9 rows archived, 10",
        ),
        ("results/s/contrasts.parquet", scaled(7, "n", 2), 20, "contrasts, row 7"),
        ("results/s/summary.parquet", scaled(0, "mean", 2), 2, "summary, row 0"),
    ],
)
def test_a_changed_table_is_named_with_its_row_and_column(
    packed, tmp_path, member, edit, sample, words
):
    is_whole, said = verified(forged(packed, tmp_path, edited(packed, member, edit)), sample)
    assert not is_whole and words in said and said.endswith("MISMATCH in s.")


def test_last_digits_are_told_from_real_differences(packed, tmp_path):
    path = forged(packed, tmp_path, edited(packed, RUNS, scaled(5, "mean_biomass", 1 + 1e-12)))
    is_whole, said = verified(path)
    assert is_whole and "Last digits differ in 1 value, by a relative 1e-12" in said
    assert not verified(path, tolerance=1e-14)[0]


def test_dropped_columns_huge_tables_and_what_a_sample_passes_over(packed, tmp_path):
    runs = parquet.read_table(io.BytesIO(members_of(packed)[RUNS])).drop_columns("outcome")
    is_whole, said = verified(forged(packed, tmp_path, {RUNS: as_parquet(runs)}))
    assert not is_whole and "the column outcome of runs is not in the archive" in said
    repeated = edited(packed, "results/s/summary.parquet", lambda rows: rows.extend(rows * 50))
    with pytest.raises(trophos.InputError, match="past the limit for its study"):
        verified(forged(packed, tmp_path, repeated))
    is_whole, said = verified(packed, sample=2)
    assert is_whole and "Not compared: contrasts." in said and "--all would" in said


def test_a_plugin_that_cannot_run_there_is_no_mismatch(tmp_path):
    write(tmp_path / "k.txt", "3")
    write(tmp_path / "mine.py", """
        import pathlib, trophos
        @trophos.step("check")
        def mine() -> dict:
            return {"k": pathlib.Path(__file__).with_name("k.txt").read_text()}
    """)  # fmt: skip
    run(tmp_path, "plugins: [mine.py]\nstudies: {s: {check: mine}}")
    pack([tmp_path / "results"], tmp_path / "a.zip", False)
    with pytest.raises(trophos.InputError, match=r"FileNotFoundError.*parameter of type Path"):
        verified(tmp_path / "a.zip", trust=True)


def test_what_counts_as_last_digits():
    inf, nan = float("inf"), float("nan")
    found = differing(
        [1.0, 1.0, 1e-17, inf, nan, nan, inf], [1 + 1e-12, 1.01, -1e-16, inf, nan, 0, 1]
    )
    assert (list(found.slight), list(found.real)) == ([1, 0, 1, 0, 0, 0, 0], [0, 1, 0, 0, 0, 1, 1])
    assert differing([10**12], [10**12 + 1]).real.all()


def test_a_sample_is_seeded_and_spread(packed):
    study = read_config(packed.parent / "study.yaml").studies["s"]
    assert [len(replicates) for replicates in sampled(study, 4, 0).values()] == [2, 2]
    assert len({str(sampled(study, 4, seed)) for seed in (0, 0, 1)}) == 2


@pytest.mark.parametrize(
    ("changes", "resum", "words"),
    [
        (
            {"study/lake.csv": b"resource,consumer\na,b\n"},
            False,
            "lake.csv does not match its checksum",
        ),
        ({"study/lake.csv": b"resource,consumer\na,b\n"}, True, "column richness"),
        ({"study/study.yaml": ("seed: 1" + STUDY).encode()}, True, "MISMATCH in s"),
        ({"study/study.yaml": STUDY.replace("0.6", "0.7").encode()}, True, "column efficiency"),
        ({"study/lake.csv": None}, False, "lake.csv is missing"),
        ({"results/extra": b""}, False, "extra has no checksum"),
    ],
)
def test_other_changes_are_found(packed, tmp_path, changes, resum, words):
    is_whole, said = verified(forged(packed, tmp_path, changes, resum))
    assert not is_whole and words in said


@pytest.mark.parametrize(
    "name", ["../outside", "/outside", "a/../../outside", "..\\outside", "C:outside"]
)
def test_no_member_reaches_outside(packed, tmp_path, name):
    with pytest.raises(trophos.InputError, match="outside the archive"):
        verified(forged(packed, tmp_path, {name: b"x"}))


@pytest.mark.parametrize(
    "path",
    ["{outside}", "../../{outside}", "../" * 20 + "{outside}", "~/lake.csv", "*/../../*.csv"],
)
def test_no_path_of_the_study_reaches_outside(packed, tmp_path, monkeypatch, path):
    """The very same file lies outside, so reading it would verify."""
    monkeypatch.setenv("HOME", str(packed.parent))
    written = json.dumps(path.format(outside=packed.parent / "lake.csv"))
    text = STUDY.replace("{file: {path: lake.csv}}", "file").replace(
        "sweep: {", f"sweep: {{path: [{written}], "
    )
    with pytest.raises(trophos.InputError, match=r"leads outside the archive|cannot read .*forged"):
        verified(forged(packed, tmp_path, {"study/study.yaml": text.encode()}))


def test_links_and_bombs_are_refused_unpacked(packed, tmp_path, monkeypatch):
    path = forged(packed, tmp_path, {})
    with zipfile.ZipFile(path, "a") as archive:
        link = zipfile.ZipInfo("study/link")
        link.external_attr = (stat.S_IFLNK | 0o777) << 16
        archive.writestr(link, str(tmp_path))
    with pytest.raises(trophos.InputError, match="is a link"):
        verified(path)
    monkeypatch.setattr(layout, "UNPACKED_BYTES", 2**20)
    with pytest.raises(trophos.InputError, match="past the limit"):
        verified(forged(packed, tmp_path, {"results/zeros": bytes(2**23)}))


def test_plugins_run_only_when_trusted(tmp_path):
    write(tmp_path / "code/helper.py", "VALUE = 3")
    write(tmp_path / "code/mine.py", f"""
        import pathlib, trophos, helper
        pathlib.Path({str(tmp_path / "ran")!r}).touch()
        @trophos.step("check", tables=["own"])
        def mine() -> trophos.Outcome[None]:
            return trophos.Outcome(None, {{"value": helper.VALUE}}, {{"own": {{"a": [1, 2]}}}})
    """)  # fmt: skip
    run(tmp_path, "plugins: [code/mine.py]\nstudies: {s: {check: mine}}")
    pack([tmp_path / "results/s"], tmp_path / "a.zip", False)
    (tmp_path / "ran").unlink()
    shutil.rmtree(tmp_path / "code")
    with pytest.raises(trophos.InputError, match="--trust-plugins"):
        verified(tmp_path / "a.zip")
    assert not (tmp_path / "ran").exists()
    is_whole, said = verified(tmp_path / "a.zip", trust=True)
    assert is_whole and "own" in said


def test_inputs_from_anywhere_go_in(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("webs/a.csv", "webs/b.csv", "far.csv", "near.csv"):
        write(tmp_path / name, "resource,consumer\nAlgae,Snail\n")
    shutil.copytree(ROOT / "tests/readers/cases/community", tmp_path / "work/folder")
    write(tmp_path / "work/cases.csv", "case,nutrients\nown,own\nshared,shared\n")
    paths = json.dumps(["../webs/*.csv", str(tmp_path / "far.csv"), "~/near.csv", "folder"])
    body = "generate: file, check: assembly_rules, cases: cases.csv"
    text = f"studies: {{s: {{{body}, sweep: {{path: {paths}}}}}}}"
    run(tmp_path / "work", text)
    said = pack([tmp_path / "work/results"], tmp_path / "a.zip", False)
    assert "paths from / or ~" in said[1]
    write(tmp_path / "work/study.yaml", "edited")
    said = pack([tmp_path / "work/results"], tmp_path / "b.zip", False)
    assert "written from the tables' own record" in said[1]
    write(tmp_path / "far.csv", "resource,consumer\nAlgae,Midge\n")
    with pytest.raises(trophos.InputError, match=r"far\.csv has changed"):
        pack([tmp_path / "work/results"], tmp_path / "c.zip", False)
    shutil.rmtree(tmp_path / "webs")
    assert verified(tmp_path / "a.zip")[0] and verified(tmp_path / "b.zip")[0]


def test_overrides_and_figures_are_written_into_the_study_file(tmp_path):
    run(
        tmp_path,
        "studies: {s: {replicates: 9, simulate: tree_assembly, figures: {f: {kind: web}}}}",
        seed=4,
        max_replicates=2,
    )
    pack([tmp_path / "results"], tmp_path / "a.zip", False)
    assert b"seed: 4" in members_of(tmp_path / "a.zip")["study/study.yaml"]
    assert verified(tmp_path / "a.zip")[0]


def test_a_catalog_web_goes_in_by_name_and_checksum(data, tmp_path):
    shutil.copytree(data / "catalog", tmp_path / "results/.work/data")
    run(tmp_path, "studies: {s: {generate: {catalog: {web: skipwith}}}}")
    pack([tmp_path / "results"], tmp_path / "a.zip", False)
    members = members_of(tmp_path / "a.zip")
    source = (data / "catalog/webGRAPHS.Rdata").read_bytes()
    listed = json.loads(members["manifest.json"])["catalog"]["skipwith:free"]
    assert listed["sha256"] == hashlib.sha256(source).hexdigest() and source not in members.values()
    assert verified(tmp_path / "a.zip")[0]


def test_results_of_the_first_release_verify(tmp_path):
    pack([ROOT / "tests/format_1/sample"], tmp_path / "a.zip", False)
    is_whole, said = verified(tmp_path / "a.zip", sample=None, tolerance=1e-6)
    assert is_whole, said


@settings(max_examples=30)
@given(data=st.data())
def test_a_damaged_archive_is_refused_or_mismatches(packed, tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("damaged")
    name = data.draw(st.sampled_from(["manifest.json", "SHA256SUMS", RUNS, None]))
    whole = members_of(packed)[name] if name else packed.read_bytes()
    place = data.draw(st.integers(1, len(whole) - 30))
    cut = whole[:place] + data.draw(st.binary(max_size=3)) + whole[place + 20 :]
    path = forged(packed, folder, {name: cut}, resum=name == RUNS) if name else folder / "a.zip"
    if not name:
        path.write_bytes(cut)
    try:
        is_whole, said = verified(path, sample=1)
    except trophos.InputError as error:
        assert str(folder) in str(error)
    else:
        assert said.splitlines()[-1].startswith("Verified" if is_whole else "MISMATCH")
        assert not is_whole or name == RUNS  # whose spare bytes may be what was cut
