import json

import numpy as np
import pandas as pd


def second_survives(r, sign):
    first, second = np.array([json.loads(rates) for rates in r["sequential_addition.decay"]]).T
    return 1 + (second + sign * first < 1)


def branching(t, ok):
    """Stars of 9 or 12 species have one branching point, and chains of the other size none."""
    star = t["branching"].runs.replicate % 2 == 0
    rows = pd.concat([t["branching"].runs.assign(star=star)] * 6, ignore_index=True)
    rows["replicate"] = rows.groupby("efficiency").cumcount()
    t["branching"].runs = rows.assign(richness=np.where(rows.star == ok, 9, 12))
    links = t.each("branching", "links", consumer=range(1, 8))["branching"].links
    links["resource"] = np.where(links.star, 0, links.consumer - 1)
    return t


def models_broader(t, ok):
    t.runs("estuary_models", max_level=lambda r: 4 - ok * (r.model == "observed"))
    levels = t.levels("estuary_models", 5, 5, 5)["estuary_models"].levels
    levels.loc[ok & (levels.model == "observed") & (levels.level == 2), "richness"] = 50
    return t


DOCTORS = {
    "level_rules": lambda t, ok: t.runs("level_counts", level_rules_hold=ok, lack_of_niches=0),
    "middle_levels": lambda t, ok: t.levels("level_counts", 2, 1 + 2 * ok, 2, 2).runs(
        "level_counts", lack_of_niches=0, level_balance=0
    ),
    "eight_coexist": lambda t, ok: t.runs("eight_additions", survivors=7 + ok, outcome="steady"),
    "lyapunov_falls": lambda t, ok: t.runs("eight_additions", max_lyapunov_rise=0 if ok else 1e-3),
    "free_webs_lack": lambda t, ok: t.runs("estuaries", lack_of_niches=int(ok)),
    "consumer_limited": lambda t, ok: t.runs(
        "estuaries", level_balance=lambda r: (r.web == "sylt") * (not ok) * 9 - 5
    ),
    "models_lack_none": lambda t, ok: t.runs(
        "estuary_models", lack_of_niches=lambda r: r.model == ("observed" if ok else "niche")
    ),
    "models_broader": models_broader,
    "models_omnivory": lambda t, ok: t.runs(
        "estuary_models", omnivory=lambda r: 4 - (r.model == ("observed" if ok else "cascade"))
    ),
    "one_way_rarely": lambda t, ok: t.runs("estuaries", lack_of_niches=1).runs(
        "concomitant", lack_of_niches=lambda r: ok * ~r.web.isin(["otago", "ythan"]) * 1
    ),
    "any_host": lambda t, ok: t.runs(
        "parasites", lack_of_niches=lambda r: 5 * ((r.hosts == "any") != ok)
    ),
    "confined_hosts": lambda t, ok: t.runs(
        "parasites", lack_of_niches=lambda r: 5 * (r.hosts != ("any" if ok else "upper"))
    ),
    "hyperparasitism": lambda t, ok: t.runs(
        "parasites", lack_of_niches=lambda r: 5 * ((r.hyperparasitism == 0) == ok)
    ),
    "omnivory_level": lambda t, ok: t.runs(
        "omnivory", lack_of_niches=lambda r: 5 * (r.at_level.notna() == ok)
    ),
    "secondary_extinctions": lambda t, ok: t.table(
        "estuaries", "removals", version="free", level=[1, 2], starved=0, forced_out=[ok, 1 - ok]
    ),
    "excluded_counts": lambda t, ok: t.runs("excluded_counts", lack_of_niches=[1, int(ok)]),
    "generalist_rectifies": lambda t, ok: t.runs("generalist", lack_of_niches=[1, 1 - ok]),
    "several_nutrients": lambda t, ok: t.runs(
        "partly_shared", level_rules_hold=ok, missing_ranks=0
    ),
    "trees_exist": lambda t, ok: t.runs(
        "paired_trees",
        feasible=True,
        lyapunov_certificate=True,
        stability=lambda r: np.where(ok | (r.levels != "[3, 3]"), "stable", "neutral"),
    ),
    "type_two_self_pairs": lambda t, ok: t.runs(
        "type_two type_two_trees", lack_of_niches=1, missing_ranks=2 - ok
    ),
    "eight_weak_links": lambda t, ok: t.runs(
        "eight_with_weak_links", feasible=True, stability="stable" if ok else "unstable"
    ),
    "parasites_help": lambda t, ok: t.runs(
        "estuaries", lack_of_niches=lambda r: np.where(r.version == "free", 9, 6)
    ).runs("concomitant", lack_of_niches=lambda r: np.where(r.symmetric > 0, 1, 4 if ok else 7)),
    "ythan_furthest": lambda t, ok: t.runs(
        "concomitant", lack_of_niches=lambda r: 2 * (r.web == "sylt") + ok * (r.web == "ythan")
    ),
    "parasites_high": lambda t, ok: t.table(
        "parasite_levels",
        "species",
        web=["a", "b", "b"],
        parasite=[True, True, False],
        level=[4, 2.4 + ok, 5],
    ),
    "omnivory_helps": lambda t, ok: t.runs(
        "omnivory", lack_of_niches=lambda r: 20 - r["count"] * (0.3 if ok else 0.1)
    ),
    "always_feasible": lambda t, ok: t.runs("growth", feasible=lambda r: ok | (r.max_species < 49)),
    "weights_exist": lambda t, ok: t.runs(
        "growth", lyapunov_certificate=lambda r: ok | (r.efficiency == 1)
    ),
    "always_stable": lambda t, ok: t.runs("growth", feasible=True, stability="stable").runs(
        "two_grazers", feasible=True, stability="stable" if ok else "neutral"
    ),
    "lyapunov_formula": lambda t, ok: t.runs(
        "growth", total_biomass=2.0, diversity=2.0, lyapunov_value=3 - ok
    ),
    "second_species": lambda t, ok: t.runs(
        "second_species", survivors=lambda r: second_survives(r, -1 if ok else 1)
    ),
    "richness_scale": lambda t, ok: t.runs("saturation", richness=70 if ok else 7),
    "low_efficiency": lambda t, ok: t.runs("saturation", richness=10 if ok else 2),
    "biomass_exceeds": lambda t, ok: t.runs("saturation", total_biomass=1 + 3 * ok),
    "richest_level": lambda t, ok: t.levels("saturation", 3, 1 + 4 * ok, 2),
    "five_levels": lambda t, ok: t.levels("saturation", 1, 1, 1, 1, int(ok)),
    "field_richest_level": lambda t, ok: t.levels("estuaries", 1, 2, 3, 4 - 3 * ok),
    "tree_any_efficiency": lambda t, ok: t.runs(
        "link_efficiencies", lyapunov_certificate=lambda r: (r.case == "tree") == ok
    ),
    "paths_break_weights": lambda t, ok: t.runs(
        "link_efficiencies", lyapunov_certificate=lambda r: (r.case == "tree") == ok
    ),
    "equal_strengths": lambda t, ok: t.runs(
        "paired_trees",
        feasible=lambda r: np.where(ok | ~r.equal_strengths, True, None),
        lyapunov_certificate=True,
        stability="stable",
    ),
    "invertible_suffices": lambda t, ok: t.runs(
        "field_rates", feasible=ok, lyapunov_certificate=True, stability="stable"
    ),
    "weak_links_feasible": lambda t, ok: t.runs(
        "weak_links", feasible=lambda r: ((r.strength < 0.03) & (r.between == "all")) == ok
    ),
    "weak_links_stable": lambda t, ok: t.runs(
        "weak_links",
        feasible=lambda r: (r.efficiency == 1) | (ok & (r.replicate == 0)),
        stability="neutral",
    ),
    "morphing": lambda t, ok: t.runs(
        "morphing", feasible=True, stability="stable" if ok else "unstable", least_decay=0
    ),
    "branching_saturates": branching,
    "richest_level_low": lambda t, ok: t.levels("saturation", 3, 1 + 4 * ok, 2),
    "richest_level_coarse": lambda t, ok: t.levels("saturation", 3, 1 + 4 * ok, 2),
}
