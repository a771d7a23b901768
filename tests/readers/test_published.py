import csv
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import trophos
from tests.helpers import links_of
from trophos.base.files import file_digest
from trophos.readers.published import download
from trophos.readers.published.catalog import CATALOG, catalog_web
from trophos.readers.web import read
from trophos.structure.merging import merged

# Five of WeddellSea's 442 spellings are another's with a space at the end.
# The row Import of FW_002 is no species.
EXCEPTIONS = {"WeddellSea_FW.csv": (437, 1915), "FW_002.csv": (13, 34)}


def test_every_format_reads_to_its_counts(data):
    rows = list(csv.DictReader((data / "formats.csv").read_text().splitlines()))
    assert len(rows) >= 21
    for row in rows:
        path = data / "formats" / row["file"]
        told = read(path, first=row["first"]).web
        counts = EXCEPTIONS.get(row["file"], (int(row["richness"]), int(row["link_count"])))
        assert (told.richness, told.link_count) == counts, path
        if row["needs_first"] == "yes":
            with pytest.raises(trophos.InputError, match=r"(?s)--first resource.*--first consumer"):
                read(path)
        else:
            assert links_of(read(path).web) == links_of(told)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("WeddellSea_FW.csv", "Waldeckia obesa"),
        ("FW_002.csv", "not species: Import"),
        ("oyster.dat", "4 flows into detritus"),
        ("carpinteria.csv", "eugregarine"),
        ("Catlins.csv", "by position"),
        ("CrystalD.paj", "Respiration"),
    ],
)
def test_what_was_dropped_or_merged_is_reported(data, file, words):
    reading = read(data / "formats" / file)
    assert words in " ".join(reading.notes + reading.warnings)


def test_a_species_table_gives_names_and_parasites(data):
    found = trophos.read_web(
        data / "formats/Flensburg_Data_Links.csv",
        species_table=data / "formats/Flensburg_Data_Nodes.csv",
    )
    assert "Seagrass" in found.labels
    assert found.parasite[found.resources[found.kinds > 0]].all() and (found.kinds > 0).sum() > 100


def test_the_estuary_as_a_study(data):
    row = trophos.run(
        generate={"file": {"path": data / "formats/bahia_falsa_free.csv"}}, check="assembly_rules"
    ).columns
    assert (row["richness"], row["link_count"], row["lack_of_niches"]) == (119, 1077, 16)


COUNTS = {  # taxa, then trophic species, for each version that has a reference
    "bahia_falsa": ("119/1077 171/2234", "80/527 141/1792 142/3006"),
    "carpinteria": ("107/970 165/2187", "91/761 154/1982 154/3350"),
    "flensburg": ("77/579 123/968", "56/358 109/846 109/1252"),
    "ythan": ("91/420 133/597", "81/394 122/576 122/1284"),
    "skipwith": ("35/380", "25/197"),
    "little_rock": ("181/2375", "92/997"),
    "bridge_brook": ("75/553", "25/107"),
    "chesapeake": ("33/72", "31/68"),
    "coachella": ("30/290", "29/262"),
    "st_martin": ("44/218", "42/205"),
    "ythan_classic": ("92/421", "82/395"),
    "silwood": ("154/370", "85/223"),
}


@pytest.mark.parametrize("name", COUNTS)
def test_catalog_counts(data, name):
    for counts, change in zip(COUNTS[name], (lambda one: one, merged), strict=True):
        for version, expected in zip(CATALOG[name].versions, counts.split(), strict=False):
            found = change(catalog_web(name, version))
            assert f"{found.richness}/{found.link_count}" == expected


def test_the_seven_estuaries_have_the_published_mean_sizes(data):
    found = [
        catalog_web(name, "parcon") for name, entry in CATALOG.items() if len(entry.versions) == 3
    ]
    assert round(sum((~one.parasite).sum() for one in found) / 7) == 112
    assert round(sum(one.parasite.sum() for one in found) / 7) == 47
    assert all(
        catalog_web(name, "free").richness == entry.richness for name, entry in CATALOG.items()
    )


@pytest.fixture
def server(tmp_path, monkeypatch):
    content = b"an invented file" * 100
    (tmp_path / "whole").write_bytes(content)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests += 1
            self.send_response(httpd.status)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(httpd.body)

        def log_message(self, *_):
            pass

    httpd = HTTPServer(("127.0.0.1", 0), Handler)
    httpd.requests, httpd.status, httpd.body = 0, 200, content
    file = download.DataFile(
        f"http://127.0.0.1:{httpd.server_port}/webs.bin", file_digest(tmp_path / "whole")
    )
    monkeypatch.setattr(download, "FILES", {"webs.bin": file})
    monkeypatch.setattr(download, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("TROPHOS_DATA", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_a_file_is_downloaded_once_and_again_if_damaged(server):
    path = download.data_file("webs.bin")
    assert (download.data_file("webs.bin").read_bytes(), server.requests) == (server.body, 1)
    path.write_bytes(b"cut")
    assert (download.data_file("webs.bin").read_bytes(), server.requests) == (server.body, 2)


@pytest.mark.parametrize(
    ("status", "body"), [(200, b"an inv"), (200, b"x" * 1600), (404, b"x" * 1600)]
)
def test_a_bad_download_is_never_used(server, tmp_path, status, body):
    server.status, server.body = status, body
    with pytest.raises(
        trophos.InputError, match=r"(?s)127.0.0.1.*webs.bin.*put it in.*TROPHOS_DATA"
    ):
        download.data_file("webs.bin")
    assert not list((tmp_path / "cache/data").iterdir())


def test_the_users_folder_comes_first_and_is_checked(server, tmp_path):
    (tmp_path / "webs.bin").write_bytes(server.body)
    assert (download.data_file("webs.bin"), server.requests) == (tmp_path / "webs.bin", 0)
    (tmp_path / "webs.bin").write_bytes(b"cut")
    with pytest.raises(trophos.InputError, match="checksum is wrong"):
        download.data_file("webs.bin")
