"""`trophos verify`: say whether an archive's results follow from its study files."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from trophos.base.errors import InputError, counted, listing, unknown
from trophos.readers.published.download import FILES
from trophos.results import tables
from trophos.study.archive.comparing import compare_design, compare_tables
from trophos.study.archive.layout import MOST_LISTED, RESULTS, Inside
from trophos.study.archive.recomputing import Wanted, recomputed, sampled
from trophos.study.archive.stored_rows import require_plausible_sizes
from trophos.study.archive.tally import Tally
from trophos.study.archive.unpacking import Unpacked, unpack
from trophos.study.model import Study, versions
from trophos.study.reading.config import validate_config
from trophos.study.reading.source import read_yaml
from trophos.study.running.plan import Store
from trophos.study.running.tables.collected import Collected

MALFORMED = (pa.ArrowException, OSError, LookupError, TypeError, ValueError, AttributeError)


@dataclass(frozen=True)
class Verification:
    archive: Path
    sample: int | None  # replicates of each study; None for all
    seed: int
    tolerance: float
    trust_plugins: bool
    say: Callable[[str], None]

    def run(self) -> bool:
        """Say what matched, and give whether all did."""
        with tempfile.TemporaryDirectory(prefix="trophos-") as scratch:
            folder = Path(scratch, "archive")
            folder.mkdir()
            try:
                return self._run(folder, Path(scratch, "work"))
            except InputError as error:
                raise InputError(str(error).replace(str(folder), str(self.archive))) from None

    def _run(self, folder: Path, work: Path) -> bool:
        unpacked = unpack(self.archive, folder)
        self._say_faults(unpacked)
        if any(not name.startswith(f"{RESULTS}/") for name in unpacked.faults):
            self.say("MISMATCH. The archive has been changed, so nothing in it was run.")
            return False
        self._require_same_catalog(unpacked)
        studies = list(self._studies(folder, unpacked))
        archived = {runs.parent.name for runs in folder.glob(f"{RESULTS}/*/runs.parquet")}
        if not studies or archived - {study.name for study in studies}:
            raise InputError(f"{self.archive}: its manifest does not list all of its studies")
        tallies = [self._verified(study, folder, Store(work / study.name)) for study in studies]
        failed = [study.name for study, tally in zip(studies, tallies, strict=True) if tally.real]
        self._say_verdict(failed, tallies, unpacked)
        return not (failed or unpacked.faults)

    def _say_verdict(self, failed: list[str], tallies: list[Tally], unpacked: Unpacked) -> None:
        if failed:
            self._say_versions(tallies)
            self.say(f"MISMATCH in {listing(failed, MOST_LISTED)}.")
        elif unpacked.faults:
            self.say("MISMATCH. The archive has been changed, though not in what was compared.")
        else:
            slightly = ", but for last digits" if any(tally.slight for tally in tallies) else ""
            if self.sample and any(tally.passed_over for tally in tallies):
                self.say("--all would compare every replicate, and all the statistics.")
            self.say(f"Verified: all that was computed again matches{slightly}.")

    def _say_faults(self, unpacked: Unpacked) -> None:
        for name, fault in sorted(unpacked.faults.items())[:MOST_LISTED]:
            self.say(f"{name[:200]} {fault}.")
        if not unpacked.faults:
            self.say(f"All {unpacked.count:,} files match their checksums.")

    def _require_same_catalog(self, unpacked: Unpacked) -> None:
        for name, checksum in unpacked.manifest["catalog"].items():
            if name not in FILES or FILES[name].sha256 != checksum:
                raise InputError(
                    f"{self.archive}: it needs a catalog file, {str(name)[:80]}, that this Trophos "
                    "lacks or has in another version; use the release that README.md names"
                )

    def _studies(self, folder: Path, unpacked: Unpacked) -> Iterator[Study]:
        """The study file itself says whether there are plug-ins, whatever the manifest does."""
        written = {name: read_yaml(folder / name) for name in unpacked.manifest["study_files"]}
        for name, root in written.items():
            plugins = root.mapping("a study file").get("plugins")
            if plugins and plugins.value != [] and not self.trust_plugins:
                raise InputError(
                    f"{self.archive}: {name} has plug-ins ({plugins.shown()}), which are programs "
                    "and could do anything on this computer. Nothing was run. Unzip and read them; "
                    "if you trust them, add --trust-plugins"
                )
        for name, root in written.items():
            inside = Inside(folder / name.partition("/")[0], (folder / name).parent)
            studies = validate_config(root, folder / name, {}, inside).studies
            for study in unpacked.manifest["study_files"][name]:
                if study not in studies:
                    raise InputError(f"{self.archive}: {name}: {unknown('study', study, studies)}")
                yield replace(studies[study], file=str(folder / name))

    def _verified(self, study: Study, folder: Path, store: Store) -> Tally:
        tally = Tally(tables.load(folder / RESULTS / study.name), self.tolerance)
        require_plausible_sizes(tally.results, study)
        wanted = sampled(study, self.sample, self.seed)
        planned = [point.values for point in study.points]
        self._guarded(tally, compare_design, planned, study.replicates)
        if not tally.real:
            self._guarded(tally, compare_tables, self._computed(study, wanted, store), wanted)
        if tally.real:
            self.say(f"{study.name}: {counted(tally.real, 'real difference')}.")
            for words in tally.mismatches:
                self.say(f"  {study.name}, {words}")
            return tally
        count = sum(map(len, wanted.values()))
        total = study.replicates * len(study.points)
        self.say(f"{study.name}: {count:,} of {counted(total, 'replicate')}; {tally.matches()}")
        return tally

    def _computed(self, study: Study, wanted: Wanted, store: Store) -> Collected:
        try:
            return recomputed(study, wanted, store)
        except Exception as error:
            if isinstance(error, InputError) or not study.plugins:
                raise
            raise InputError(
                f"{self.archive}: {study.name} cannot be computed here ({type(error).__name__}: "
                f"{error}). Its plug-in may need a package or a file that the archive lacks; a "
                "file goes in only if a step takes it as a parameter of type Path"
            ) from None

    def _guarded(self, tally: Tally, compare: Callable[..., None], *arguments: object) -> None:
        """A stranger's tables may be malformed in any way. That is a mismatch, not a crash."""
        try:
            compare(tally, *arguments)
        except MALFORMED as error:
            tally.mismatch(
                f"its tables cannot be compared ({type(error).__name__}: {str(error)[:200]})"
            )

    def _say_versions(self, tallies: list[Tally]) -> None:
        then = [tally.results.provenance.get("versions") for tally in tallies if tally.real]
        other = {
            f"{name} {str(found.get(name))[:20]} (here {version})": None
            for found in then
            for name, version in versions().items()
            if isinstance(found, dict) and found.get(name) != version
        }
        if other:
            self.say(f"The archive was made with {listing(list(other))}; see its requirements.txt.")
        self.say(
            "On another kind of processor, integrated values can differ by the solver's tolerance, "
            "and chaotic ones wholly. --tolerance sets what counts as last digits."
        )
