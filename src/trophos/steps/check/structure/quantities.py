"""Checks that use a web's link weights, or its body masses."""

from typing import Any

import numpy as np

from trophos.base.errors import InputError
from trophos.model.web import FoodWeb
from trophos.results.columns import SPECIES_ID, SPECIES_NAME, Column, names_of
from trophos.results.states import by_species
from trophos.steps import masses
from trophos.steps.definition import Keep, Outcome, counted_doubts, raised_doubts, step
from trophos.steps.sizes import Known
from trophos.structure.measures import flows
from trophos.structure.measures.masses import abundance_line, mass_ratios

UNWEIGHTED = "a link that has no weight (or no link)"
NO_RATIO = "no link between two species that have masses"
NO_LINE = "no biomasses for two species of different mass"
DOUBTS = {
    "unweighted": "some links had no weight, so the columns of weighted_structure are null. Give "
    "every link one, or take its species out with `remove_species`; they are the ones with a null "
    "in `effective_partners`.",
    "shares": "most consumers' weights add up to 1, or to 100, so they seem to be diet shares. "
    "weighted_structure needs flows: with shares, only `effective_prey` and "
    "`quantitative_generality` mean what they say.",
}


def _descriptor(name: str, meaning: str, main: bool = False) -> Column:
    return Column(name, float, meaning, main=main, undefined=UNWEIGHTED)


DESCRIPTORS = (
    _descriptor("quantitative_generality", "mean effective prey, over species with prey"),
    _descriptor("quantitative_vulnerability", "mean effective predators, over species with any"),
    _descriptor("quantitative_link_density", "both summed over species, over 2S", main=True),
    _descriptor("quantitative_connectance", "that over S"),
    _descriptor("weighted_generality", "mean effective prey, weighted by inflow", main=True),
    _descriptor("weighted_vulnerability", "mean effective predators, by outflow", main=True),
    _descriptor("weighted_link_density", "the mean of those two", main=True),
    _descriptor("weighted_connectance", "that over S"),
)


def _require_flows(p: Any, known: Known) -> None:
    if known.lineage.flows:
        return
    if cause := known.lineage.unweighted_by:
        raise InputError(
            f"weighted_structure needs flows as link weights, but {cause} leaves none; list the "
            f"check before {cause}, to measure the web as it was"
        )
    raise InputError(
        "weighted_structure needs flows as link weights, but this web has none; give `file` a "
        "list of links with a column `flow`, or a matrix of flows"
    )


_WEIGHTED_STRUCTURE_METHOD = (
    "Link weights were taken as flows, and each species' effective numbers of prey and of "
    "predators were the exponentials of the Shannon entropies of its inflows and outflows "
    "[@bersier2002]. From these came quantitative generality, vulnerability, link density and "
    "connectance, both with species counting equally and with species weighted by their flows. "
    "Cannibal links counted."
)


@step(
    "check",
    columns=DESCRIPTORS,
    tables={
        "effective_partners": (
            SPECIES_ID,
            SPECIES_NAME,
            Column("effective_prey", float, "exp of the entropy of its inflows; 0 without any"),
            Column("effective_predators", float, "the same for its outflows"),
        )
    },
    recent=("weighted_structure", *names_of(DESCRIPTORS)),
    fits=_require_flows,
    audit=lambda p, seen: counted_doubts(DOUBTS, seen),
    seconds=lambda p, size: 3e-4 + 1e-6 * size,
    method=_WEIGHTED_STRUCTURE_METHOD,
)
def weighted_structure(web: FoodWeb, keep: Keep) -> Outcome[None]:
    """Count links by the flows along them (Bersier et al. 2002).

    The web's weights must be flows, not diet shares. Cannibal links count.
    """
    inflows, outflows = flows.flow_sides(web)
    columns: dict[str, Any] = flows.flow_descriptors(inflows, outflows)
    doubts = {
        "unweighted": np.isnan(inflows.total).any(),
        "shares": flows.look_like_diet_shares(inflows),
    }
    columns |= raised_doubts("weighted_structure", doubts)
    table = {"effective_prey": inflows.partners, "effective_predators": outflows.partners}
    return Outcome(None, columns, {"effective_partners": by_species(web, table)} if keep else {})


SIZE_COLUMNS = (
    Column(
        "mean_log10_mass_ratio",
        float,
        "mean log10 of consumer mass over resource mass, without cannibal links",
        main=True,
        undefined=NO_RATIO,
    ),
    Column("median_log10_mass_ratio", float, "its median", undefined=NO_RATIO),
    Column(
        "larger_prey_fraction",
        float,
        "share of those links whose resource is the heavier",
        main=True,
        undefined=NO_RATIO,
    ),
    Column(
        "abundance_mass_slope",
        float,
        "of log10 abundance (`biomass` / `mass`) on log10 mass, by least squares",
        main=True,
        undefined=NO_LINE,
    ),
    Column("abundance_mass_intercept", float, "that line's value at mass 1", undefined=NO_LINE),
    Column(
        "abundance_mass_r2",
        float,
        "the share of the variance that it explains",
        undefined=f"{NO_LINE} (or equal abundances)",
    ),
)


_SIZE_STRUCTURE_METHOD = (
    "The ratio of consumer to resource body mass was taken on a log10 scale for each link between "
    "two different species with known masses. Where observed biomasses were known, log10 abundance "
    "(biomass over body mass) was regressed on log10 body mass by ordinary least squares."
)


@step(
    "check",
    columns=SIZE_COLUMNS,
    recent=("size_structure", *names_of(SIZE_COLUMNS)),
    fits=lambda p, known: masses.require_some_masses(known.lineage, "size_structure"),
    seconds=lambda p, size: 1e-3 + 1e-6 * size,
    method=_SIZE_STRUCTURE_METHOD,
)
def size_structure(web: FoodWeb) -> dict[str, Any]:
    """Measure the ratios of consumers' masses to their prey's, and how abundance falls with mass.

    Species without a mass are left out. Abundance comes from the web's observed `biomass`, never
    from simulated densities.
    """
    if web.mass is None:
        return {}
    columns: dict[str, Any] = {}
    if len(ratios := mass_ratios(web, web.mass)):
        columns["mean_log10_mass_ratio"] = ratios.mean()
        columns["median_log10_mass_ratio"] = np.median(ratios)
        columns["larger_prey_fraction"] = (ratios < 0).mean()
    if web.biomass is not None and (line := abundance_line(web.mass, web.biomass)):
        columns |= {f"abundance_mass_{name}": value for name, value in line._asdict().items()}
    return columns
