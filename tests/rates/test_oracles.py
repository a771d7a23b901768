"""Results of the R packages ATNr and fluxweb, and a published web with its own masses."""

import json

import numpy as np
import pytest

import trophos
from tests.helpers import web
from tests.rates.models import final_densities, followed

COURSES = (
    "scaled_default",
    "scaled_extinctions",
    "scaled_assimilated",
    "unscaled_10C",
    "unscaled_30C",
    "nutrients_two",
    "nutrients_three",
)


def oracle(data, name):
    case = json.loads((data / "oracles" / f"{name}.json").read_text(encoding="utf-8"))
    return case, web(*case["links"], size=len(case["mass"]), mass=case["mass"])


def test_no_oracle_is_left_out(data):
    assert {path.stem for path in data.glob("oracles/*.json")} == {*COURSES, "fluxes"}


@pytest.mark.parametrize("name", COURSES)
def test_rates_and_derivatives(data, name):
    case, found = oracle(data, name)
    community = trophos.run(found, simulate=case["step"]).community
    for field in ("attack", "handling", "efficiency"):
        assert getattr(community.response, field) == pytest.approx(case["rates"][field], 1e-10, 0)
    assert community.derivative(case["initial"]) == pytest.approx(case["derivative"], 1e-10, 0)


@pytest.mark.parametrize("name", COURSES)
def test_courses(data, name):
    case, found = oracle(data, name)
    community, size = trophos.run(found, simulate=case["step"]).community, found.richness
    settings = {"initial": case["initial"], "threshold": case["threshold"], "tolerance": 1e-11}
    for time, expected in zip(case["times"], case["density"], strict=True):
        made = followed(community, t_end=time, **settings)
        nutrients = made.community.density[made.web.richness :]
        assert [*final_densities(made, size), *nutrients] == pytest.approx(expected, 1e-6, 0)


@pytest.mark.parametrize("preference", ["biomass", "equal"])
def test_fluxes(data, preference):
    case, _ = oracle(data, "fluxes")
    found = web(*case["links"], mass=case["mass"], biomass=case["density"])
    check = {"energy_fluxes": case["step"]["energy_fluxes"] | {"preference": preference}}
    made, expected = (
        trophos.run(found, check=check, keep="links"),
        np.array(case["flux"][preference]),
    )
    assert made.tables["links"].flux.to_numpy() == pytest.approx(expected, 1e-10, 0)
    of_plants = found.basal[found.resources]
    sums = expected.sum(), expected[of_plants].sum(), expected[~of_plants].sum()
    assert [made.columns[n] for n in ("total_flux", "herbivory", "carnivory")] == pytest.approx(
        sums
    )


def test_tuesday_lake_goes_from_its_file_to_knockouts(data):
    made = trophos.run(
        generate={"file": {"path": str(data / "formats/TL84.RData")}},
        simulate=["allometric_rates", {"integrate": {"t_end": 1e5, "initial": 0.5}}],
        check="knockouts",
    )
    lake = trophos.read_web(data / "formats/TL84.RData")
    assert made.columns["status"] == "ok"
    assert made.web.mass.tolist() == lake.mass[made.web.species_ids].tolist()
    pace = (made.web.mass / lake.mass[lake.basal].min()) ** -0.25
    assert made.community.growth == pytest.approx(np.where(made.web.basal, 1, -0.314) * pace)
    # A producer that nobody eats rests at its capacity of 1, and only that is lost with it.
    alone = made.tables["knockouts"].set_index("name").loc["Asterionella formosa"]
    assert (alone.secondary_count, alone.biomass_change) == (0, pytest.approx(-1, abs=0.01))
    assert len(made.tables["knockouts"]) == made.columns["survivors"] > lake.basal.sum()
