"""What the paper claims of the rules themselves."""

import pandas as pd

from trophos.papers.claim import ALL, Claim, Measure
from trophos.papers.rows import Studies, all_runs, runs, stable, sustainable, with_levels


def _consumer_limited(studies: Studies) -> pd.DataFrame:
    rows = with_levels(studies, "level_counts")
    return rows[(rows[4] > 0) & (rows.lack_of_niches == 0) & (rows.level_balance == 0)]


def _type_two(studies: Studies) -> pd.DataFrame:
    return runs(studies, "type_two").query("hill == 1")


def _meets_bound(rows: pd.DataFrame) -> float:
    return float((rows.missing_ranks == rows.lack_of_niches).mean())


def _lack(rows: pd.DataFrame) -> float:
    return float(rows.lack_of_niches.mean())


CLAIMS = (
    Claim(
        "excluded_counts",
        "Fig. 1b",
        "The level counts (2, 1, 1) and (1, 2, 1, 1) cannot coexist.",
        "with every possible link, the lower of their d is at least 1",
        (1, float("inf")),
        [Measure("excluded_counts", lambda r: r.lack_of_niches.min(), exact=True)],
        figure="small_webs",
    ),
    Claim(
        "generalist_rectifies",
        "Fig. 4",
        "One generalist omnivore mends a web that has a species too many at level 4.",
        "d falls by 1",
        ALL,
        [
            Measure(
                "generalist",
                lambda r: -r.set_index("count").lack_of_niches.loc[[0, 1]].diff().iloc[-1],
                exact=True,
            )
        ],
        figure="small_webs",
    ),
    Claim(
        "level_rules",
        "Eqs 5 and 6",
        "With sharp levels, a pairing can exist exactly when the level counts obey the rules.",
        "in all fully linked webs, the rules pass if and only if no niche is lacking",
        ALL,
        [Measure("level_counts", lambda r: (r.level_rules_hold == (r.lack_of_niches == 0)).mean())],
        figure="allowed_level_counts",
    ),
    Claim(
        "middle_levels",
        "Fig. 2",
        "In consumer-limited webs the middle levels hold at least as many species as the ends.",
        "n₁ + n₄ ≤ n₂ + n₃ in all such four-level webs that have a pairing",
        ALL,
        [Measure(_consumer_limited, lambda r: (r[1] + r[4] <= r[2] + r[3]).mean())],
        figure="allowed_level_counts",
    ),
    Claim(
        "several_nutrients",
        "Theory",
        "With several nutrients, Δ may be anything from 0 to their number.",
        "in all fully linked webs, those rules pass if and only if the matrix has full rank",
        ALL,
        [
            Measure(
                "partly_shared",
                lambda r: (r.level_rules_hold == (r.missing_ranks == 0)).mean(),
                "producers share {nutrient_overlap:.0%} of their nutrients",
                by=("nutrient_overlap",),
            )
        ],
        note="We test as many nutrients as there are producers, and no number in between.",
    ),
    Claim(
        "trees_exist",
        "Theory",
        "Every count that obeys the rules has a feasible and stable web.",
        "each of 45 such counts has a feasible, stable tree with a Lyapunov certificate",
        ALL,
        [
            Measure(
                lambda s: all_runs(s, "paired_trees").query("not equal_strengths"),
                lambda r: stable(r).groupby(r.point).max().mean(),
                "β = {efficiency:g}",
                by=("efficiency",),
                exact=True,
            )
        ],
    ),
    Claim(
        "type_two_self_pairs",
        "Theory",
        "A type II response can be included by letting species pair with themselves.",
        "in every web, the Jacobian lacks just as many ranks as self-pairs leave niches lacking",
        ALL,
        [
            Measure("type_two_trees", _meets_bound, "trees, where each consumer has one prey"),
            Measure(_type_two, _meets_bound, "field webs, where a consumer's prey share its time"),
        ],
        aside=[
            Measure(_type_two, _lack, "{web}: d with self-pairs", ("web",), exact=True),
            Measure(
                _type_two,
                lambda r: r.missing_ranks.mean(),
                "{web}: ranks that the Jacobian lacks",
                by=("web",),
                exact=True,
            ),
            Measure(
                lambda s: runs(s, "type_two").query("hill == 2"),
                _meets_bound,
                "field webs, with frequency-dependent predation (Hill exponent 2)",
                accepted=ALL,
            ),
        ],
        note="The main text does not give the form of the response. Self-pairs are right where "
        "each link saturates by itself. Where all of a consumer's prey share one denominator, they "
        "give only a lower bound.",
    ),
    Claim(
        "eight_coexist",
        "Fig. 3c",
        "Eight species, added one by one, all reach a steady state.",
        "8 survivors in a steady state",
        (8, 8),
        [
            Measure(
                "eight_additions",
                lambda r: (r.survivors * (r.outcome == "steady")).min(),
                exact=True,
            )
        ],
        figure="eight_additions",
        note="The text gives the decay rates but not the tree. We chose one of the eleven trees on "
        "which all eight coexist.",
        by_construction=True,
    ),
    Claim(
        "lyapunov_falls",
        "Food web assembly",
        "The Lyapunov function falls throughout each stage.",
        "no rise above 1e-9, the integration's tolerance",
        (0, 1e-9),
        [Measure("eight_additions", lambda r: r.max_lyapunov_rise.max(), exact=True)],
        figure="eight_additions",
    ),
    Claim(
        "eight_weak_links",
        "Food web assembly",
        "Further weak links are compatible with that web's feasibility and stability.",
        "with links up to 0.002 between all species, some web is feasible and not unstable",
        (1, float("inf")),
        [Measure("eight_with_weak_links", lambda r: sustainable(r).sum(), exact=True)],
        figure="eight_additions",
    ),
)
