"""What the paper claims of the seven estuaries, and of models of them."""

import numpy as np
import pandas as pd

from trophos.papers.claim import ALL, MOST, POSITIVE, Claim, Measure
from trophos.papers.rows import Studies, runs, shares_of, whole_level, with_levels

LINK_SETS = "free-living", "with parasites", "with one-way concomitant links", "a fifth two-way"
HIGH_LEVEL = 3


def _by_version(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="web", columns="version", values="lack_of_niches")


def with_versions(studies: Studies) -> pd.DataFrame:
    """Give the runs with concomitant links, each with its web's d as `free` and as `par`."""
    return runs(studies, "concomitant").join(_by_version(runs(studies, "estuaries")), "web")


def link_sets(rows: pd.DataFrame) -> pd.DataFrame:
    """Give each web's mean d with each of the four sets of links."""
    concomitant = rows.groupby(["web", "symmetric"]).lack_of_niches.mean().unstack()
    table = rows.groupby("web")[["free", "par"]].first().join(concomitant)
    return table.set_axis(LINK_SETS, axis="columns")


def _fall(rows: pd.DataFrame, step: int) -> pd.Series:
    table = link_sets(rows)
    return table[LINK_SETS[step - 1]] - table[LINK_SETS[step]]


def _two_way(studies: Studies) -> pd.DataFrame:
    return runs(studies, "concomitant").query("symmetric > 0")


def _ythan_above_median(rows: pd.DataFrame) -> float:
    means = rows.groupby("web").lack_of_niches.mean()
    return float(means["ythan"] - means.median())


def _least_excess(rows: pd.DataFrame, column: str) -> float:
    means = rows.groupby(["web", "model"])[column].mean().unstack()
    return float((means[["niche", "cascade"]].min(axis=1) - means.observed).min())


def _with_spread(studies: Studies) -> pd.DataFrame:
    rows = with_levels(studies, "estuary_models")
    shares = shares_of(rows)
    levels = shares.columns.to_numpy(float)
    return rows.assign(spread=np.sqrt(shares @ levels**2 - (shares @ levels) ** 2))


def _most_links(studies: Studies) -> pd.DataFrame:
    rows = runs(studies, "parasites")
    return rows[rows.links_per_parasite == rows.links_per_parasite.max()]


def _by_hosts(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby(["hosts", "hyperparasitism"]).lack_of_niches.mean()


def _omnivory(rows: pd.DataFrame, confined: bool) -> pd.Series:
    return rows.lack_of_niches[rows.at_level.notna() == confined].groupby(rows["count"]).mean()


def _share_left_by_omnivory(rows: pd.DataFrame) -> float:
    lack = _omnivory(rows, confined=False)
    return float(lack.iloc[-1] / lack.iloc[0])


def _odd_less_even(rows: pd.DataFrame) -> float:
    odd = whole_level(rows) % 2 == 1
    harmful = rows.starved + rows.forced_out > 0
    return float(harmful[odd].mean() - harmful[~odd].mean())


CLAIMS = (
    Claim(
        "free_webs_lack",
        "Data analysis",
        "Most free-living webs lack niches.",
        "more than half of the seven have d > 0",
        MOST,
        [Measure("estuaries", lambda r: (_by_version(r).free > 0).mean(), exact=True)],
        figure="lack_of_niches",
    ),
    Claim(
        "parasites_help",
        "Fig. 5f",
        "The lack of niches generally falls as parasites' links are added.",
        "the smallest fall in mean d, from one of the four sets of links to the next, is above 0",
        POSITIVE,
        [Measure(with_versions, lambda r: -link_sets(r).mean().diff().max())],
        aside=[
            Measure(
                with_versions,
                lambda r: _fall(r, 1).iloc[0],
                "{web}: the fall when parasites are added",
                by=("web",),
                exact=True,
                accepted=POSITIVE,
            )
        ],
        figure="lack_of_niches",
        note="This is about the mean. In single webs, parasites can also raise d.",
    ),
    Claim(
        "one_way_rarely",
        "Data analysis",
        "One-way concomitant links improve the rank in only two webs.",
        "d falls in 2 of the seven",
        (2, 2),
        [Measure(with_versions, lambda r: (_fall(r, 2) > 0).sum(), exact=True)],
        figure="lack_of_niches",
    ),
    Claim(
        "ythan_furthest",
        "Discussion",
        "Webs known to lack links, such as the Ythan Estuary, stand out as far from the rules.",
        "with all sets of links, its mean d exceeds the median of the seven",
        POSITIVE,
        [Measure(_two_way, _ythan_above_median)],
        aside=[Measure(_two_way, lambda r: r.lack_of_niches.mean(), "{web}: d", by=("web",))],
        figure="lack_of_niches",
    ),
    Claim(
        "consumer_limited",
        "Data analysis",
        "Even levels dominate in all free-living webs.",
        "the share of the seven with Δ < 0 is 1",
        ALL,
        [
            Measure(
                "estuaries", lambda r: (r.level_balance[r.version == "free"] < 0).mean(), exact=True
            )
        ],
        figure="field_levels",
    ),
    Claim(
        "parasites_high",
        "Data analysis",
        "Parasites predominantly enter at high trophic levels.",
        "in every web, more than half of them are at level 3 or above",
        MOST,
        [
            Measure(
                lambda s: s["parasite_levels"].species.query("parasite"),
                lambda r: (whole_level(r) >= HIGH_LEVEL).groupby(r.web).mean().min(),
                exact=True,
            )
        ],
        figure="field_levels",
    ),
    Claim(
        "models_lack_none",
        "Fig. 5b and c",
        "Niche and cascade webs consistently lack almost no niches.",
        "the largest mean d, over webs and models, rounds to 0",
        (0, 0.5),
        [
            Measure(
                lambda s: runs(s, "estuary_models").query("model != 'observed'"),
                lambda r: r.groupby("point").lack_of_niches.mean().max(),
            )
        ],
        figure="interaction_matrices",
    ),
    Claim(
        "models_broader",
        "Data analysis",
        "The distributions of chain length are much broader in the models than in the field.",
        "each model's mean exceeds the field's, in every web",
        POSITIVE,
        [
            Measure("estuary_models", lambda r: _least_excess(r, "max_level"), "highest level"),
            Measure(_with_spread, lambda r: _least_excess(r, "spread"), "sd of rounded levels"),
        ],
        figure="chains_and_omnivory",
        note="This tests broader, and not by how much. We added the sd after the first run.",
    ),
    Claim(
        "models_omnivory",
        "Data analysis",
        "The models consistently have more omnivory than the field.",
        "each model's mean spread of prey levels exceeds the field's, in every web",
        POSITIVE,
        [Measure("estuary_models", lambda r: _least_excess(r, "omnivory"))],
        figure="chains_and_omnivory",
    ),
    Claim(
        "any_host",
        "Fig. 6g",
        "Parasites with hosts at any level remove the lack of niches.",
        "mean d at 20 links a parasite rounds to 0",
        (0, 0.5),
        [Measure(_most_links, lambda r: _by_hosts(r)["any", 0])],
        figure="parasites_and_omnivory",
    ),
    Claim(
        "confined_hosts",
        "Fig. 6g",
        "Parasites confined to one level, or to upper ones, leave niches lacking.",
        "the lower of their mean d at 20 links a parasite is at least 1",
        (1, np.inf),
        [Measure(_most_links, lambda r: _by_hosts(r)[[("same_level", 0), ("upper", 0)]].min())],
        figure="parasites_and_omnivory",
    ),
    Claim(
        "hyperparasitism",
        "Fig. 6f",
        "A few links among parasites lower the lack of niches further.",
        "the fall in mean d that 5% of them bring, at 20 links a parasite, is above 0",
        POSITIVE,
        [Measure(_most_links, lambda r: -_by_hosts(r)["upper"].diff().iloc[-1])],
        figure="parasites_and_omnivory",
    ),
    Claim(
        "omnivory_helps",
        "Data analysis",
        "Omnivory at all levels lowers the lack of niches rapidly.",
        "50 such links, 5% more, leave at most half of d",
        (0, 0.5),
        [Measure("omnivory", _share_left_by_omnivory)],
        figure="parasites_and_omnivory",
    ),
    Claim(
        "omnivory_level",
        "Data analysis",
        "Omnivory helps less at level 3 than when spread over all levels.",
        "after 50 links, mean d for level 3 less that for any level is above 0",
        POSITIVE,
        [Measure("omnivory", lambda r: (_omnivory(r, True) - _omnivory(r, False)).iloc[-1])],
        figure="parasites_and_omnivory",
        note="Our omnivores at level 3 gain only links between odd levels. The surplus is at even "
        "levels, so d cannot change.",
        by_construction=True,
    ),
    Claim(
        "secondary_extinctions",
        "Discussion",
        "In the free-living webs, losing a resource species more often costs others than losing "
        "a consumer.",
        "the share of harmful removals at odd levels less that at even levels is above 0",
        POSITIVE,
        [
            Measure(
                lambda s: s["estuaries"].removals.query("version == 'free'"),
                _odd_less_even,
                exact=True,
            )
        ],
        figure="secondary_extinctions",
        note="We read resources as the odd levels and consumers as the even ones, which is how "
        "they pair in a consumer-limited web.",
    ),
)
