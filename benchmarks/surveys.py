"""Mixed variables, imputation, and clusters."""

from functools import partial

import numpy as np
import pandas as pd
import prince

import cormodels as cm

from . import data
from .case import Case, SelfTimed, has_r, in_r


def our_famd(frame):
    res = cm.mca("~ . + linear(.)", frame).fit()
    size = frame.shape[1]
    return [res.individuals.coordinates[:1000] * np.sqrt(size), res.eigenvalues[:2] * size]


def prince_famd(frame):
    fit = prince.FAMD(n_components=2, n_iter=10, random_state=0).fit(frame)
    return [fit.row_coordinates(frame)[:1000], fit.eigenvalues_]


def factominer_famd(frame):
    seconds, *numbers = in_r("famd.R", frame)
    return SelfTimed([np.reshape(numbers[2:], (2, -1)).T, numbers[:2]], seconds)


def our_imputation(frame):
    return [cm.MCA(frame, missing="impute").fit().eigenvalues[:2]]


def missmda(frame):
    seconds, *eigenvalues = in_r("missmda.R", frame)
    return SelfTimed([eigenvalues], seconds)


def dense_imputation(frame, n_dims=2, threshold=1e-6):
    """Iterate as Josse and others do, on the indicator matrix, and stop where missMDA would.

    The axes come from the small matrix of products, which is much quicker than an SVD of the rows.
    """
    table = pd.get_dummies(frame).to_numpy(float)
    sizes = [len(frame[name].cat.categories) for name in frame]
    is_gap = frame.isna().to_numpy().repeat(sizes, axis=1)
    table = np.where(is_gap, table.sum(axis=0) / (~is_gap).sum(axis=0), table)
    rank = sum(sizes) - len(sizes)
    fitted = table
    while True:
        shares = table.mean(axis=0)
        scale = np.sqrt(shares * len(sizes))
        residuals = (table - shares) / scale
        eigenvalues, vectors = np.linalg.eigh(residuals.T @ residuals / len(table))
        kept = eigenvalues[::-1][:n_dims]
        axes = vectors[:, ::-1][:, :n_dims]
        noise = (eigenvalues.sum() - kept.sum()) / (rank - n_dims)
        previous = fitted
        fitted = shares + (residuals @ axes * (1 - noise / kept)) @ (axes.T * scale)
        table = np.where(is_gap, fitted, table)
        if (np.where(is_gap, 0, fitted - previous) ** 2).sum() / len(table) < threshold:
            return [kept]


def _largest_first(labels):
    return [pd.Series(labels).value_counts(normalize=True).to_numpy()]


def our_clusters(frame):
    clusters = cm.MCA(frame).fit(n_dims=5).cluster(4)
    str(clusters.summary())
    return _largest_first(clusters.labels)


def hcpc(frame):
    seconds, *labels = in_r("hcpc.R", frame)
    return SelfTimed(_largest_first(labels), seconds)


def k_means(frame):
    from sklearn.cluster import KMeans

    points = cm.MCA(frame).fit(n_dims=5).individuals.principal
    return _largest_first(KMeans(4, n_init=10, random_state=0).fit_predict(points))


def _hcpc(n):
    work, make = f"MCA and clusters of {n:,}", partial(data.classes, n)
    options = {"tolerance": 0.01, "available": has_r("FactoMineR")}
    return Case(work, "FactoMineR's HCPC", make, our_clusters, hcpc, None, **options)


CASES = {
    "famd": Case(
        "FAMD, 10 numbers and 10 questions",
        "prince",
        data.mixed,
        our_famd,
        prince_famd,
        None,
        tolerance=1e-2,
    ),
    "famd-factominer": Case(
        "the same, 100,000 rows",
        "FactoMineR",
        partial(data.mixed, 100_000),
        our_famd,
        factominer_famd,
        None,
        available=has_r("FactoMineR"),
    ),
    "impute": Case(
        "imputed MCA, 100,000 rows of 20 questions, a tenth missing",
        "the paper's iteration in dense NumPy",
        partial(data.survey, 100_000, gaps=0.1),
        our_imputation,
        dense_imputation,
        None,
        tolerance=1e-4,
        memory=True,
        runs=3,
    ),
    "impute-missmda": Case(
        "the same",
        "missMDA",
        partial(data.survey, 100_000, gaps=0.1),
        our_imputation,
        missmda,
        None,
        tolerance=1e-4,
        runs=3,
        available=has_r("missMDA"),
    ),
    "hcpc": _hcpc(10_000),
    "clusters": Case(
        "the same, 1,000,000",
        "our MCA + 10 runs of KMeans",
        data.classes,
        our_clusters,
        k_means,
        None,
        tolerance=0.01,
        runs=3,
    ),
}
