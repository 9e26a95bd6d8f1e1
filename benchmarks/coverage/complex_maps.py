"""CA and MCA of stratified cluster samples, with few PSUs and with many.

A fifth of every variable's variance lies between PSUs, and so does a fifth of each trait's. PSUs
differ in size, and their weights differ too. "Ignored" is the same analysis with the weights alone.
"""

from functools import cache, partial

import numpy as np
import pandas as pd
import scipy

import cormodels as cm

from .run import Cases, covers, inside, rejects

BETWEEN_PSUS = 0.2
QUESTIONS = "~ " + " + ".join(f"q{j}" for j in range(6))
WEIGHTS = {"weights": "weight", "weight_type": "sampling"}
DESIGN = {**WEIGHTS, "psu": "psu", "strata": "stratum"}

# The numbers of strata and of PSUs in each, and the mean size of a PSU.
LAYOUTS = {
    "8 PSUs of 60": (1, 8, 60),
    "15 PSUs of 40": (1, 15, 40),
    "15 strata, 2 PSUs of 30 in each": (15, 2, 30),
    "60 strata, 2 PSUs of 10 in each": (60, 2, 10),
    "5 strata, 40 PSUs of 5 in each": (5, 40, 5),
}


def sample(layout, signal, rng):
    """Six questions follow one trait. The other variables are unrelated to them."""
    n_strata, n_in_stratum, size = layout
    n_psus = n_strata * n_in_stratum
    psu = np.repeat(np.arange(n_psus), rng.integers(size // 2, size * 3 // 2 + 1, n_psus))
    between = rng.normal(size=(n_psus, 10))[psu]
    within = rng.normal(size=between.shape)
    normal = np.sqrt(BETWEEN_PSUS) * between + np.sqrt(1 - BETWEEN_PSUS) * within
    latent = np.sqrt(signal) * normal[:, [6]] + np.sqrt(1 - signal) * normal[:, :6]
    data = pd.DataFrame(np.digitize(latent, [-0.5, 0.5])).add_prefix("q")
    return data.assign(
        group=np.digitize(normal[:, 7], [0, 1]),
        number=normal[:, 8],
        area=psu % 3,  # which is the same throughout a PSU
        stratum=psu // n_in_stratum,
        psu=psu % n_in_stratum,
        weight=rng.uniform(1, 2, n_psus)[psu] * rng.uniform(1, 2, len(psu)),
    )


@cache
def population():
    data = sample((1, 200_000, 2), 0.5, np.random.default_rng(1))
    return cm.ca("q0 ~ q1", data).fit(n_dims=1), cm.mca(QUESTIONS, data).fit(n_dims=1)


def covers_first_axis(replicates, true):
    true = true[1] * np.sign(true[1] @ replicates.estimate[1])
    return covers(replicates.conf_int()[1], true.to_numpy())


def tables(layout, rng):
    noise, data = sample(layout, 0, rng), sample(layout, 0.5, rng)
    true, _ = population()
    res = cm.ca("q0 ~ q1", data, **DESIGN).fit(n_dims=1)
    boot = res.bootstrap(200, rng=rng)
    stacked = cm.ca("q0 ~ q1 + q2", noise, **DESIGN).fit()
    return {
        "ignored, size": rejects(cm.ca("q0 ~ q1", noise, **WEIGHTS).fit().pvalue),
        "independence, size": rejects(cm.ca("q0 ~ q1", noise, **DESIGN).fit().pvalue),
        "stacked, size": rejects(stacked.test_dimensions()["pvalue"][1]),
        "independence, power": rejects(res.pvalue),
        "singular value": covers(boot.singular_values.conf_int()[:1], true.singular_values[1]),
        "columns": covers_first_axis(boot.columns, true.columns.coordinates),
    }


def descriptions(layout, rng):
    data = sample(layout, 0.5, rng)
    others = {"supplementary": "group + area", "supplementary_numeric": "number"}
    res = cm.mca(QUESTIONS, data, **DESIGN, **others).fit()
    ignored = cm.mca(QUESTIONS, data, **WEIGHTS, **others).fit()
    n_strata, n_in_stratum, _ = layout
    threshold = scipy.stats.t.ppf(0.975, n_strata * (n_in_stratum - 1) - 1)
    pvalues = res.describe_variables(1)["pvalue"]
    test_values = res.test_values[1].abs()
    groups = res.subclouds("group")
    return {
        "ignored, size": ignored.test_values[1]["group"].abs() > 1.96,
        "test values, size": test_values["group"] > threshold,
        "of areas, size": (test_values["area"] > threshold)[test_values["area"].notna()],
        "F of a group, size": rejects(pvalues["group"]),
        "F of areas, size": rejects(pvalues["area"]),
        "F of a number, size": rejects(pvalues["number"]),
        "pairs, size": rejects(groups.compare()["pvalue"]),
        "clusters, size": res.cluster(3).test_values.loc["group"].abs() > threshold,
        "ellipses": inside(groups.confidence_ellipses().dropna(), np.zeros((1, 2))),
    }


def axes(layout, rng):
    noise, data = sample(layout, 0, rng), sample(layout, 0.5, rng)
    _, true = population()

    def first_pvalue(data, options):
        fit = cm.mca(QUESTIONS, data, **options).fit(n_dims=1)
        return fit.test_dimensions(39, rng=rng)["pvalue"][1]

    boot = cm.mca(QUESTIONS, data, **DESIGN).fit(n_dims=1).bootstrap(100, rng=rng)
    return {
        "ignored, size": rejects(first_pvalue(noise, WEIGHTS)),
        "dimension 1, size": rejects(first_pvalue(noise, DESIGN)),
        "dimension 1, power": rejects(first_pvalue(data, DESIGN)),
        "eigenvalue": covers(boot.eigenvalues.conf_int(), true.eigenvalues[1]),
        "categories": covers_first_axis(boot.categories, true.categories.coordinates),
    }


def in_each_layout(case):
    return {name: partial(case, layout) for name, layout in LAYOUTS.items()}


TABLES = {
    "complex-ca": Cases(in_each_layout(tables)),
    "complex-descriptions": Cases(in_each_layout(descriptions)),
    "complex-axes": Cases(in_each_layout(axes)),
}
