"""For each claim, invented tables in which it holds (`ok` is True) or fails."""

from tests.papers.invented import bastolla, haerter, palamara

DOCTORS = haerter.DOCTORS | palamara.DOCTORS | bastolla.DOCTORS
