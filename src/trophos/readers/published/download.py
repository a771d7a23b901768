"""Find a published data file, or fetch it once. A file is used only if its checksum is right."""

import os
from dataclasses import dataclass
from pathlib import Path

from trophos.base.errors import InputError
from trophos.base.files import cache_folder, file_digest

TIMEOUT = 30  # seconds of silence from the server


@dataclass(frozen=True)
class DataFile:
    address: str
    sha256: str


WORKBOOK = "Dunne2013PBioSupData.xlsx"
R_FILE = "webGRAPHS.Rdata"
FILES = {
    WORKBOOK: DataFile(
        "https://raw.githubusercontent.com/mangal-wg/mangal-datasets/"
        f"03f6c8cc9519aa710f9d5cda8b12369e5ab41ebe/dunne_2013/raw/{WORKBOOK}",
        "db5ef27055b2810a9a70613a8f8f082a0976d61720d3028d5706d7c463c0c82d",
    ),
    R_FILE: DataFile(
        "https://raw.githubusercontent.com/jjborrelli/Subgraph-Stability/"
        f"e8157475143f3655dea1320d68c38651a32ccc34/{R_FILE}",
        "4f3fc6f8be994ee1e16ce23689826d8d91fe6953e16f6330e454b2ca08c5a367",
    ),
}


def data_file(name: str) -> Path:
    """Look in TROPHOS_DATA, then in the user's cache, and only then download."""
    wanted = FILES[name]
    cache = cache_folder() / "data"
    folder = os.environ.get("TROPHOS_DATA")
    if folder and (given := Path(folder).expanduser() / name).is_file():
        if file_digest(given) != wanted.sha256:
            raise InputError(
                f"{given}: its checksum is wrong, so it is cut short or another version; "
                f"delete it, or replace it with {wanted.address}"
            )
        return given
    cached = cache / name
    if not cached.is_file() or file_digest(cached) != wanted.sha256:
        _download(name, wanted, cache)
    return cached


def _download(name: str, wanted: DataFile, cache: Path) -> None:
    import pooch

    pooch.get_logger().setLevel("WARNING")
    try:
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
        pooch.retrieve(
            wanted.address, f"sha256:{wanted.sha256}", name, cache, downloader=downloader
        )
    except (OSError, ValueError) as error:
        why = (
            "what came has the wrong checksum"
            if type(error) is ValueError
            else type(error).__name__
        )
        raise InputError(
            f"could not download {name} ({why}). Get it from\n  {wanted.address}\nand put it in "
            f"{cache}, or in a folder that the environment variable TROPHOS_DATA names"
        ) from None
