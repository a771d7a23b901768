"""The claims of Haerter, Mitarai and Sneppen 2016."""

import numpy as np
import pandas as pd

from trophos.papers.claim import ALL, MOST, POSITIVE, Claim, Studies, runs, with_levels


def _by_version(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="web", columns="version", values="lack_of_niches")


def _one_way_gains(studies: Studies) -> pd.DataFrame:
    one_way = (
        runs(studies, "concomitant").query("symmetric == 0").groupby("web").lack_of_niches.mean()
    )
    return (_by_version(runs(studies, "estuaries")).par - one_way).to_frame("gain")


def _ythan_lead(rows: pd.DataFrame) -> float:
    means = rows[rows.symmetric > 0].groupby("web").lack_of_niches.mean()
    return float(means["ythan"] - means.drop("ythan").max())


def _least_excess(rows: pd.DataFrame, column: str) -> float:
    means = rows.groupby(["web", "model"])[column].mean().unstack()
    return float((means[["niche", "cascade"]].min(axis=1) - means.observed).min())


def _most_links(rows: pd.DataFrame) -> pd.Series:
    rows = rows[rows.links_per_parasite == rows.links_per_parasite.max()]
    return rows.groupby(["hosts", "hyperparasitism"]).lack_of_niches.mean()


def _omnivory_gap(rows: pd.DataFrame) -> float:
    means = (
        rows[rows["count"] == rows["count"].max()]
        .groupby(rows.at_level.notna())
        .lack_of_niches.mean()
    )
    return float(means[True] - means[False])


def _odd_less_even(rows: pd.DataFrame) -> float:
    odd, harmful = np.floor(rows.level + 0.5) % 2 == 1, rows.starved + rows.forced_out > 0
    return float(harmful[odd].mean() - harmful[~odd].mean())


CLAIMS = (
    Claim(
        "level_rules",
        "Eqs 5 and 6",
        "With sharp levels, a pairing can exist exactly when the level counts obey the rules.",
        "in all fully linked webs, the rules pass if and only if no niche is lacking",
        ALL,
        "level_counts",
        lambda r: (r.level_rules_hold == (r.lack_of_niches == 0)).mean(),
    ),
    Claim(
        "middle_levels",
        "Fig. 2",
        "In consumer-limited webs the middle levels hold at least as many species as the ends.",
        "n₁ + n₄ ≤ n₂ + n₃ in all such four-level webs that have a pairing",
        ALL,
        lambda s: (r := with_levels(s, "level_counts"))[
            (r[4] > 0) & (r.lack_of_niches == 0) & (r.level_balance == 0)
        ],
        lambda r: (r[1] + r[4] <= r[2] + r[3]).mean(),
    ),
    Claim(
        "eight_coexist",
        "Fig. 3c",
        "Eight species, added one by one, all reach a steady state.",
        "8 survivors in a steady state",
        (8, 8),
        "eight_additions",
        lambda r: (r.survivors * (r.outcome == "steady")).min(),
        exact=True,
    ),
    Claim(
        "lyapunov_falls",
        "Food web assembly",
        "The Lyapunov function falls throughout each stage.",
        "no rise above 1e-9, the integration's tolerance",
        (0, 1e-9),
        "eight_additions",
        lambda r: r.max_lyapunov_rise.max(),
        exact=True,
    ),
    Claim(
        "free_webs_lack",
        "Data analysis",
        "Most free-living webs lack niches.",
        "more than half of the seven have d > 0",
        MOST,
        "estuaries",
        lambda r: (_by_version(r).free > 0).mean(),
        exact=True,
    ),
    Claim(
        "consumer_limited",
        "Data analysis",
        "Even levels dominate in all free-living webs.",
        "the share of the seven with Δ < 0 is 1",
        ALL,
        "estuaries",
        lambda r: (r.level_balance[r.version == "free"] < 0).mean(),
        exact=True,
    ),
    Claim(
        "models_lack_none",
        "Fig. 5b and c",
        "Niche and cascade webs consistently lack almost no niches.",
        "the largest mean d, over webs and models, rounds to 0",
        (0, 0.5),
        "estuary_models",
        lambda r: r[r.model != "observed"].groupby("point").lack_of_niches.mean().max(),
    ),
    Claim(
        "models_broader",
        "Data analysis",
        "Chain lengths reach much further in the models than in the field.",
        "each model's mean highest level exceeds the field's, in every web",
        POSITIVE,
        "estuary_models",
        lambda r: _least_excess(r, "max_level"),
    ),
    Claim(
        "models_omnivory",
        "Data analysis",
        "The models consistently have more omnivory than the field.",
        "each model's mean spread of prey levels exceeds the field's, in every web",
        POSITIVE,
        "estuary_models",
        lambda r: _least_excess(r, "omnivory"),
    ),
    Claim(
        "parasites_help",
        "Fig. 5f",
        "Parasites generally lower the lack of niches in the field.",
        "the mean fall in d over the seven webs is above 0",
        POSITIVE,
        "estuaries",
        lambda r: (_by_version(r).free - _by_version(r).par).mean(),
        exact=True,
    ),
    Claim(
        "one_way_rarely",
        "Data analysis",
        "One-way concomitant links improve the rank in only two webs.",
        "d falls in 2 of the seven",
        (2, 2),
        _one_way_gains,
        lambda r: (r.gain > 0).sum(),
        exact=True,
    ),
    Claim(
        "ythan_furthest",
        "Discussion",
        "The Ythan Estuary stands out as far from obeying the rules.",
        "with all link sets, its mean d exceeds that of every other web",
        POSITIVE,
        "concomitant",
        _ythan_lead,
    ),
    Claim(
        "any_host",
        "Fig. 6g",
        "Parasites with hosts at any level remove the lack of niches.",
        "mean d at 20 links a parasite rounds to 0",
        (0, 0.5),
        "parasites",
        lambda r: _most_links(r)["any", 0],
    ),
    Claim(
        "confined_hosts",
        "Fig. 6g",
        "Parasites confined to one level, or to upper ones, leave niches lacking.",
        "the lower of their mean d at 20 links a parasite is at least 1",
        (1, np.inf),
        "parasites",
        lambda r: _most_links(r)[[("same_level", 0), ("upper", 0)]].min(),
    ),
    Claim(
        "hyperparasitism",
        "Fig. 6f",
        "A few links among parasites lower the lack of niches further.",
        "the fall in mean d that 5% of them bring, at 20 links a parasite, is above 0",
        POSITIVE,
        "parasites",
        lambda r: -_most_links(r)["upper"].diff().iloc[-1],
    ),
    Claim(
        "omnivory_level",
        "Data analysis",
        "Omnivory helps less at level 3 than when spread over all levels.",
        "after 50 links, mean d for level 3 less that for any level is above 0",
        POSITIVE,
        "omnivory",
        _omnivory_gap,
    ),
    Claim(
        "secondary_extinctions",
        "Discussion",
        "In the free-living webs, losing a resource species more often costs others than losing "
        "a consumer.",
        "the share of harmful removals at odd levels less that at even levels is above 0",
        POSITIVE,
        lambda s: s["estuaries"].removals.query("version == 'free'"),
        _odd_less_even,
        exact=True,
    ),
)
