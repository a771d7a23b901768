"""The invented pond that most of the files in `cases` and `saved_from_r` hold."""

import io
from pathlib import Path

import numpy as np
import openpyxl

from tests.helpers import links_of

CASES = Path(__file__).with_name("cases")
SPECIES = ("Velmora", "Tindrel", "Quillop", "Snarvet", "Brumlet", "Orrowick")
LINKS = [
    (SPECIES[eaten], SPECIES[eater])
    for eaten, eater in [(0, 2), (1, 2), (1, 3), (2, 4), (3, 4), (3, 5), (4, 5)]
]
MASS = dict(zip(SPECIES, [1e-06, 2e-06, 0.004, 0.008, 0.5, 30], strict=True))
BIOMASS = dict(zip(SPECIES, [4, None, 1, 0.8, 1, 0.3], strict=True))


def assert_pond(web, *more_links):
    links = {*LINKS, *more_links}
    assert links_of(web) == links
    assert sorted(web.labels) == sorted({name for link in links for name in link})


def assert_trait(web, name, expected):
    assert set(web.labels) == set(expected)
    wanted = np.array([expected[label] for label in web.labels], float)
    np.testing.assert_allclose(getattr(web, name), wanted, rtol=1e-12)


def weights_of(web):
    ends = zip(web.resources, web.consumers, web.weights.tolist(), strict=True)
    return {(web.labels[eaten], web.labels[eater]): weight for eaten, eater, weight in ends}


def said(reading):
    return " ".join(reading.notes), " ".join(reading.warnings)


def workbook(*rows):
    """Give the bytes of an xlsx file. A text such as #REF! becomes an error."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()
