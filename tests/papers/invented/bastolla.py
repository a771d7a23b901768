import numpy as np

RATES, COPIES = "immigration paper_immigration", "inheritance paper_inheritance"
SCAN = "speciation speciation_scan"


def copied(r):
    return (
        r.p_copy if "p_copy" in r else r.simulate.str.extract(r"p_copy=([\d.]+)")[0].astype(float)
    )


def logarithmic(t, ok):
    def richness(r):
        size = r.supply if "supply" in r else r.area
        return np.log(size) if ok else size

    return t.runs("supply paper_supply area paper_area", mean_richness=richness)


def zeros_rise(t, ok):
    t.runs(f"{COPIES} {SCAN}", level_one_richness=copied)
    t.runs("paper_competition", level_one_richness=lambda r: r.competition)
    zeros = {"stationary_zero_overlap": lambda r: r.level_one_richness * (2 * ok - 1)}
    return t.runs(f"{COPIES} {SCAN} paper_competition", **zeros)


def variances(values):
    return {"productivity_variance": values, "effective_variance": values}


def inverse_variance(t, ok):
    names = f"{COPIES} {SCAN} paper_competition paper_area"
    t.runs(names, level_one_richness=lambda r: 1 + r.index // 5)
    power = -1 if ok else 1
    return t.runs(names, **variances(lambda r: r.level_one_richness ** float(power)))


def overlaps_agree(t, ok):
    t.each("field_overlap", "overlaps", overlap=[0, 0.5, 1], pairs=[50, 8, 2])
    t["field_overlap"].overlaps.loc[1, "pairs"] = 4
    return t.each(SCAN, "overlaps", overlap=[0, 0.5, 1], pairs=[0, 7, 3] if ok else [50, 2, 8])


def amplification(t, ok):
    changes = [1, 2, 8] if ok else [1, 2, 3]
    return t.each("chain chain_scan", "levels", amplification=changes)


DOCTORS = {
    "stationary": lambda t, ok: t.runs(RATES, stationary=ok),
    "immigration_power_law": lambda t, ok: t.runs(
        RATES,
        stationary=True,
        mean_richness=lambda r: r.interval**-0.3 if ok else 9 + np.sin(np.log(r.interval) * 3),
    ),
    "immigration_longer": lambda t, ok: t.runs(
        RATES, mean_web_length=lambda r: r.interval ** (1 - 2 * ok)
    ),
    "immigration_widens": lambda t, ok: t.runs(
        RATES, **variances(lambda r: r.interval ** (1 - 2 * ok))
    ),
    "supply_logarithm": logarithmic,
    "area_logarithm": logarithmic,
    "area_exponent": lambda t, ok: t.runs(
        "area paper_perimeter", mean_richness=lambda r: r.area ** (0.54 if ok else 0.25)
    ),
    "speciation_richer": lambda t, ok: t.runs(
        COPIES, mean_richness=lambda r: 9 + r.p_copy * (2 * ok - 1)
    ),
    "level_one_immigration": lambda t, ok: t.runs(SCAN, level_one_richness=5 if ok else 7),
    "level_one_mixed": lambda t, ok: t.runs(SCAN, level_one_richness=7 if ok else 13),
    "level_one_speciation": lambda t, ok: t.runs(SCAN, level_one_richness=17 if ok else 8),
    "variance_falls": inverse_variance,
    "coexistence_bound": lambda t, ok: t.runs(
        RATES,
        within_bound_fraction=0.99 if ok else 0.8,
        effective_bound_fraction=0.96 if ok else 0.94,
    ),
    "variance_inverse_linear": inverse_variance,
    "zeros_rise": zeros_rise,
    "overlaps_agree": overlaps_agree,
    "model_zeros": lambda t, ok: t.runs(SCAN, stationary_zero_overlap=0.7 if ok else 0.95),
    "field_mean_overlap": lambda t, ok: t.runs(
        "field_overlap", mean_overlap=[0.2, 0.13, 0.1] if ok else [0.2, 0.1, 0.13]
    ),
    "field_zero_overlap": lambda t, ok: t.runs(
        "field_overlap", zero_overlap_fraction=[0.7, 0.8 if ok else 0.6, 0.7]
    ),
    "zero_overlap_formula": lambda t, ok: t.runs(
        "zero_overlaps", printed_zero_overlap=0.84, exact_zero_overlap=0.82 if ok else 0.54
    ),
    "profile_peak": lambda t, ok: t.runs("profile", peak_level=2 if ok else 5, web_length=5),
    "simulated_peak": lambda t, ok: t.each(
        SCAN, "profile", level=[1, 2, 3], mean_richness=[5, 4 + 2 * ok, 1]
    ),
    "density_exponential": lambda t, ok: t.runs(
        "profile", density_fit=0.99, fitted_density_length=1 if ok else -1
    ),
    "amplification": amplification,
    "ythan_diets": lambda t, ok: t.runs(
        "ythan_diets", link_count=600, richness=125, basal_fraction=0.2 if ok else 0
    ),
    "level_one_together": lambda t, ok: t.runs(
        SCAN, level_one_richness=lambda r: copied(r).map({0: 5, 0.4: 7, 0.8: 17 if ok else 8})
    ),
}
