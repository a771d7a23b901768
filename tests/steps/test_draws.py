"""Which settings choose the draws, over every step."""

from dataclasses import replace

import numpy as np
import pytest

import trophos
from tests.helpers import write
from trophos.steps import built_in_steps
from trophos.study.model import Call
from trophos.study.running.replicate import bind

STEPS = built_in_steps()
EFFORT = {"points", "time_scale", "max_steps", "max_draws", "burn_in", "samples", "jump"}
EFFORT |= {"max_chain_steps", "max_iterations", "neutral_within", "settle_time", "window"}
EFFORT |= {"restarts", "moves"}
LAYOUT = {"first", "sheet", "columns", "encoding"}
SOLVERS = {"integrate", "immigration_assembly"}  # a generator's `tolerance` picks its webs
NICHE = {"niche": {"species": 15, "connectance": 0.15}}


def keys(name, chosen):
    """Give the keys of a step's stream and of the next step's."""
    call = Call(STEPS[name].stage, name, {}, chosen)
    after = replace(call, step="removals", chosen={})
    return [bound.key for bound in bind([call, after], STEPS, seed=1)]


@pytest.mark.parametrize("name", STEPS)
def test_only_the_model_chooses_the_draws(name):
    for parameter in STEPS[name].parameters:
        free = parameter in EFFORT | LAYOUT or (parameter == "tolerance" and name in SOLVERS)
        free |= name in ("knockouts", "attractor", "assembly_graph", "permanence")  # all is effort
        same = np.equal(keys(name, {parameter: "changed"}), keys(name, {}))
        assert same.tolist() == [free, free], parameter


@pytest.mark.parametrize(
    "setting", [{"points": 202}, {"tolerance": 1e-10}, {"time_scale": "log"}, {"max_steps": 10**6}]
)
def test_the_solver_starts_from_the_same_densities(setting):
    def course(replicate, options):
        simulate = ["random_rates", {"integrate": {"t_end": 50} | options}]
        made = trophos.run(
            generate=NICHE, simulate=simulate, keep="trajectory", replicate=replicate
        )
        return made.tables["trajectory"].query("time == 0").density.tolist(), made.web.labels

    assert [course(n, setting) for n in range(10)] == [course(n, {}) for n in range(10)]


@pytest.mark.parametrize("name", ["invasion_assembly", "immigration_assembly"])
def test_burn_in_changes_the_means_and_not_the_assembly(name):
    early, late = (
        trophos.run(simulate={name: {"events": 80, "burn_in": share}}) for share in (0.1, 0.9)
    )
    assert early.community.density.tolist() == late.community.density.tolist()
    assert early.columns["mean_richness"] != late.columns["mean_richness"]


def test_a_plugin_can_declare_its_own(tmp_path):
    write(tmp_path / "mine.py", """
        import numpy as np, trophos

        @trophos.step("check", unseeded=["digits"])
        def dice(rng: np.random.Generator, *, digits: int = 1, sides: int = 6) -> dict:
            return {"thrown": rng.random()}
    """)  # fmt: skip
    plain, digits, sides = (
        trophos.run(check={"dice": given}, plugins=[tmp_path / "mine.py"]).columns["thrown"]
        for given in ({}, {"digits": 2}, {"sides": 8})
    )
    assert plain == digits != sides
