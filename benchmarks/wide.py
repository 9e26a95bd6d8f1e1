"""Work with many columns: questions, numbers, levels and terms."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import eigsh
from statsmodels.multivariate.cancorr import CanCorr

import cormodels as cm

from . import data
from .case import Case


def our_mca(frame):
    res = cm.MCA(frame).fit()
    return [res.categories.mass @ res.categories.principal**2]


def dummy_products(frame):
    """Count the Burt table by float32 products, 4,096 rows at a time, and find two eigenvalues."""
    codes = np.stack([column.cat.codes for _, column in frame.items()])
    size = int(codes.max()) + 1
    burt = np.zeros((len(codes) * size,) * 2)
    for start in range(0, len(frame), 4096):
        z = codes[:, None, start : start + 4096] == np.arange(size, dtype=np.int8)[:, None]
        z = z.reshape(len(burt), -1).astype(np.float32)
        burt += z @ z.T
    root = np.sqrt(burt.diagonal() * len(codes))
    return [eigsh(burt / np.outer(root, root), 3, which="LA")[0][1::-1]]


def our_cancorr(formula, frame):
    res = cm.cancorr(formula, frame).fit()
    str(res.corr_test().summary())
    return [res.canonical_correlations]


def statsmodels_cancorr(arrays):
    fit = CanCorr(*arrays)
    str(fit.corr_test().summary())
    return [fit.cancorr]


def sparse_cancorr(frame):
    """Correlate numbers with a factor and numbers, from the normal equations of sparse dummies."""
    dummies = sparse.csr_array((np.ones(len(frame)), (np.arange(len(frame)), frame["g"].cat.codes)))
    values = frame.drop(columns="g").to_numpy()
    values = values - values.mean(axis=0)
    within = values - dummies @ (dummies.T @ values / dummies.sum(axis=0)[:, None])
    y, x = np.hsplit(within, [3])
    residuals = y - x @ np.linalg.lstsq(x, y)[0]
    left = np.linalg.eigvals(
        np.linalg.solve(values[:, :3].T @ values[:, :3], residuals.T @ residuals)
    )
    return [np.sqrt(1 - np.sort(left.real))]


def our_summary(formula, frame):
    res = cm.cancorr(formula, frame).fit()
    str(res.summary())
    return [res.canonical_correlations]


def our_pairs(frame):
    res = cm.conjoint("q0 ~ (.)**2", frame).fit()
    str(res.summary())
    return [res.canonical_correlations]


def pairs_by_least_squares(frame):
    y, main = (
        pd.get_dummies(own, drop_first=True, dtype=float).to_numpy()
        for own in (frame["q0"], frame.iloc[:, 1:])
    )
    i, j = np.triu_indices(main.shape[1], 1)
    i, j = i[i // 2 != j // 2], j[i // 2 != j // 2]
    return [CanCorr(y, np.hstack([main, main[:, i] * main[:, j]])).cancorr]


def symmetric(_):
    matrix = np.random.default_rng(0).standard_normal((25 * 3 + 300 * 9,) * 2)
    return matrix + matrix.T


def _questions(work, sizes):
    return Case(
        work,
        "float32 products",
        partial(data.survey, 100_000, sizes),
        our_mca,
        dummy_products,
        1 / 1.3,
        peer_runs=5,
    )


def _levels(size):
    return Case(
        f"cancorr and summary, {size:,} levels",
        "sweeping out the means",
        partial(data.numbers, 3, 3, levels=size),
        partial(our_summary, "y0 + y1 + y2 ~ ."),
        sparse_cancorr,
        None,
        memory=True,
    )


def our_delta_summary(frame):
    res = cm.cancorr("y0 + y1 + y2 ~ .", frame).fit(cov_type="delta")
    str(res.summary())
    return [res.canonical_correlations]


CASES = {
    "questions": _questions("MCA, 300 questions, 100,000 rows", (5,) * 300),
    "yes-no": _questions("MCA, 1,000 yes/no questions, 100,000 rows", (2,) * 1000),
    "cancorr": Case(
        "cancorr and its tests, 20 + 10 numbers",
        "statsmodels",
        partial(data.numbers, 10, 20),
        partial(our_cancorr, " + ".join(f"y{j}" for j in range(10)) + " ~ ."),
        statsmodels_cancorr,
        4,
        prepare=lambda frame: np.hsplit(frame.to_numpy(), [10]),
        peer_runs=3,
    ),
    "factor": _levels(500),
    "large-factor": _levels(5000),
    "huge-factor": _levels(50_000),
    "large-factor-delta": Case(
        "cancorr and summary with the delta method's errors, 5,000 levels",
        "sweeping out the means",
        partial(data.numbers, 3, 3, levels=5000),
        our_delta_summary,
        sparse_cancorr,
        None,
        memory=True,
        runs=3,
    ),
    "pairs": Case(
        "conjoint summary of (.)**2, 25 attributes, 20,000 rows",
        "one eigh of 2,775",
        partial(data.survey, 20_000, (5,) + (3,) * 25),
        our_pairs,
        np.linalg.eigh,
        1 / 2,
        tolerance=None,
        reference=pairs_by_least_squares,
        prepare=symmetric,
        runs=3,
        peer_runs=3,
    ),
}
