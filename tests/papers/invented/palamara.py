import numpy as np
import pandas as pd


def graphs(**measures):
    return {
        f"{side}_{name}": value for name, value in measures.items() for side in ("predator", "prey")
    }


def spanning(low, high):
    return lambda r: np.linspace(low, high, len(r))


def outcomes(bounded):
    return lambda r: np.where(bounded(r), "steady", "diverged")


def linear_decline(t, ok):
    rows = (
        t["complexity"]
        .runs.query("replicate == 0")
        .drop(columns="replicate")
        .merge(pd.Series(range(400), name="replicate"), "cross")
    )
    t["complexity"].runs = rows.assign(
        outcome=outcomes(
            lambda r: r.replicate < 400 * (1.2 - 10 * r.connectance if ok else r.connectance < 0.06)
        )
    )
    return t


def models(t, niche=0, random=0):
    """Make every measure 1 in the field, and off by so much in each model."""

    def value(r):
        return 1 + (
            r.model.map({"observed": 0, "niche": niche, "random": random})
            if "model" in r
            else niche * ("scaled_to" in r)
        )

    measures = dict.fromkeys(
        ["clustering", "path_ratio", "diameter", "mean_weight", "node_weight"], value
    )
    return t.runs(
        "classic_webs classic_models scaled_models", **graphs(connectance=0.5, **measures)
    )


def wider(t, change):
    def value(r):
        return 1 + change * (r.case != "niche model")

    return t.runs("wider_niches", **graphs(diameter=value, mean_weight=value, node_weight=value))


DOCTORS = {
    "connectance_range": lambda t, ok: t.runs(
        "classic_webs", **graphs(connectance=spanning(0.24, 0.92 if ok else 0.8))
    ),
    "coachella_sparsest": lambda t, ok: t.runs(
        "classic_webs", **graphs(connectance=0.24 if ok else 0.78)
    ),
    "only_chesapeake": lambda t, ok: t.runs(
        "classic_dynamics",
        outcome=outcomes(lambda r: r.web == ("chesapeake" if ok else "skipwith")),
    ),
    "two_behaviours": lambda t, ok: t.runs("complexity", outcome="steady" if ok else "unsettled"),
    "stable_when_simple": lambda t, ok: t.runs(
        "complexity", outcome=outcomes(lambda r: r.connectance < (0.04 if ok else 0.03))
    ),
    "weight_range": lambda t, ok: t.runs(
        "classic_webs",
        **graphs(node_weight=1),
        predator_mean_weight=spanning(0.04, 0.21),
        prey_mean_weight=spanning(0.05 * ok, 0.22),
    ),
    "clustered": lambda t, ok: models(t, random=-0.2 if ok else 0.2),
    "niche_clustering": lambda t, ok: models(t, niche=-0.2, random=0.3 if ok else 0.1),
    "niche_path_ratio": lambda t, ok: models(t, niche=-0.2, random=0.3 if ok else 0.1),
    "niche_weights": lambda t, ok: models(t, niche=-0.2 if ok else 0.2),
    "niche_diameters": lambda t, ok: models(t, niche=1 if ok else -1),
    "random_diameters": lambda t, ok: models(t, niche=1, random=-0.5 if ok else -2),
    "wider_diameters": lambda t, ok: wider(t, -0.1 if ok else 0.1),
    "wider_weights": lambda t, ok: wider(t, 0.1 if ok else -0.1),
    "chesapeake_simplest": lambda t, ok: t.runs(
        "classic_webs",
        richness=30,
        link_count=lambda r: 90 - (r.web == ("chesapeake" if ok else "skipwith")),
    ),
    "linear_decline": linear_decline,
    "robust_stability": lambda t, ok: t.runs(
        "robustness", outcome=outcomes(lambda r: ok | (r.case == "equal species"))
    ),
    "mean_density": lambda t, ok: t.runs(
        "resource", outcome="steady", survivors=10, persistence=0.5, mean_biomass=20 if ok else 10
    ),
    "resource_settles": lambda t, ok: t.runs(
        "resource", outcome="steady", resource_growth=0 if ok else -0.01
    ),
}
