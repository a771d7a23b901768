"""A text with too many links is refused before they are read, and no other is."""

import struct

import numpy as np
import pytest

import trophos
from trophos.base import limits
from trophos.readers.draft import Draft
from trophos.readers.files import tally

MOST = 8
MARKET = "%%MatrixMarket matrix "
# What stands above the links, a link with @ for its number, and what stands below them.
TEXTS = [
    ("My lake, 2020\n\nprey,predator\n", "a,b@\n\n", ",,\n" * 9),
    ("sep=;\nprey;predator;weight\n", "a;b@;0,5\n", "a;c;0,0\n" * 9),
    ("prey,predator,weight,plants\n", '"a, old", b@,0.05,1\n', '"a, 1",c,0,5\n' * 9),
    ("site\tprey\tpredator\n", "s@\ta\tb\n", ""),
    ("# my lake\n", "a   b@\n", "# the end\n"),
    ("sourceTaxonName\tinteractionTypeName\ttargetTaxonName\n", "a\thostOf\tb@\n", "a\tin\tc\n"),
    ("# my lake\n", "a b@ {}\n", "\n# a b {}\n"),
    ("# a\n", "b@ 0.5\n", "\n# c\n"),
    ("*Vertices 10\n1 1\n2 2\n*Arcs\n", "10 @\n", "*Vector v\n*Vertices 10\n" + "1\n" * 10),
    ("*Vertices 10\n*Arcslist\n10", " @", "\n"),
    ("*Vertices 11 1\n*Matrix\n0", " @", "\n"),
    ("lake\n2 2\na\nb\n1 5\n-1\n-1\n-1\n-1\n", "1 2 @\n", "-1\n"),
    (MARKET + "coordinate real general\n10 10 {count}\n", "10 @ 1\n", ""),
    (MARKET + "array real general\n2 {count}\n", "0.@\n0.0\n", ""),
]  # fmt: skip


@pytest.fixture(autouse=True)
def low_limit(monkeypatch):
    monkeypatch.setattr(limits, "LINKS", MOST)
    monkeypatch.setattr(tally, "PIECE_LETTERS", 10)


@pytest.mark.parametrize(("above", "link", "below"), TEXTS)
def test_one_link_too_many(reading, monkeypatch, above, link, below):
    def text(count):
        links = "".join(link.replace("@", str(number + 1)) for number in range(count))
        return above.format(count=count) + links + below

    assert reading(text(MOST), first="resource").web.link_count
    monkeypatch.delattr(Draft, "link")
    with pytest.raises(trophos.InputError, match="more than 8 links"):
        reading(text(MOST + 1), first="resource")


def test_each_web_of_a_table_is_counted_alone(reading):
    rows = "".join(f"a,b{number},{web}\n" for number in range(MOST) for web in ("north", "south"))
    assert reading("prey,predator,web\n" + rows, web="south").web.link_count == MOST


@pytest.mark.parametrize(
    "matrix",
    [
        np.arange(1, 2 * MOST + 1).reshape(-1, 2),
        np.where(np.arange(16).reshape(4, 4) % 2, 1, np.nan),
    ],
)
def test_an_r_matrix_may_have_more_entries_than_links(reading, matrix):
    start = b"X\n" + struct.pack(">5i", 2, 0x40000, 0x20300, 0x200 + 14, matrix.size)
    dim = struct.pack(">4i3s5i", 0x402, 1, 0x40009, 3, b"dim", 13, 2, *matrix.shape, 254)
    saved = start + matrix.astype(">f8").tobytes("F") + dim
    assert reading(saved, first="resource").web.link_count == MOST
