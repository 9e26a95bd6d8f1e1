"""Each piece of work, as cormodels does it and as a peer does.

Both sides return the numbers that are compared before their times are.
"""

import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import patsy
import prince
import statsmodels.formula.api as smf
from scipy import sparse
from scipy.sparse.linalg import svds
from statsmodels.multivariate.cancorr import CanCorr

import cormodels as cm

from . import blocks, data, files, pooled_logit, simulator, studies, surveys, wide
from .case import Case, SelfTimed, has_r, in_r


def our_mca(frame, **options):
    res = cm.MCA(frame, **options).fit()
    scores = res.individuals.coordinates
    return [scores.iloc[:1000], res.categories.mass @ res.categories.principal**2]


def prince_mca(frame):
    fit = prince.MCA(n_components=2, random_state=0).fit(frame)
    return [fit.row_coordinates(frame).iloc[:1000], fit.eigenvalues_]


def sparse_mca(frame, weights=None):
    """Solve MCA, with weights or passive gaps, from the indicator matrix, for checking only."""
    z = sparse.csr_array(pd.get_dummies(frame, sparse=True, dtype=float).sparse.to_coo())
    profiles = z / z.sum(axis=1)[:, None]
    burt = (z.T @ (profiles * (1 if weights is None else weights[:, None]))).toarray()
    root = np.sqrt(burt.sum(axis=0))
    values, vectors = np.linalg.eigh(burt / np.outer(root, root))
    standard = vectors[:, [-2, -3]] / root[:, None] * np.sqrt(burt.sum())
    return [profiles.tocsr()[:1000] @ standard, values[[-2, -3]]]


def with_missing_category(frame):
    return frame.apply(lambda column: column.cat.add_categories("missing").fillna("missing"))


def factominer(frame):
    seconds, *numbers = in_r("factominer.R", frame)
    return SelfTimed([np.reshape(numbers[2:], (2, -1)).T, numbers[:2]], seconds)


def our_conjoint(frame):
    res = cm.conjoint("q0 ~ q1:q2 + q3 + q4", frame).fit()
    str(res.summary())
    return [res.canonical_correlations]


def statsmodels_cancorr(frame):
    y, x = (np.asarray(patsy.dmatrix(side, frame))[:, 1:] for side in ("q0", "q1:q2 + q3 + q4"))
    fit = CanCorr(y, x)
    str(fit.corr_test().summary())
    return [fit.cancorr]


def our_bootstrap(table):
    return [cm.CA(table).fit().bootstrap(1000, rng=0).singular_values.values[:, :2]]


def prince_bootstrap(table):
    counts, rng, values = table.to_numpy(), np.random.default_rng(0), []
    for _ in range(1000):
        replicate, filled = np.zeros(counts.shape), counts > 0
        replicate[filled] = rng.multinomial(counts.sum(), counts[filled] / counts.sum())
        replicate = pd.DataFrame(replicate, table.index, table.columns)
        fit = prince.CA(n_components=2, engine="scipy").fit(replicate)
        fit.row_coordinates(replicate), fit.column_coordinates(replicate)
        values.append(np.sqrt(fit.eigenvalues_))
    return [values]


def our_sparse_ca(table):
    res = cm.CA(table).fit()
    return [res.singular_values, res.columns.standard, res.rows.standard]


def scale_for_svds(table):
    r, c = np.sqrt(table.sum(axis=1)), np.sqrt(table.sum(axis=0))
    return (sparse.diags_array(1 / r) @ table @ sparse.diags_array(1 / c)).tocsr(), r, c


def bare_svds(scaled):
    matrix, r, c = scaled
    u, values, vt = svds(matrix, 3, v0=np.random.default_rng(0).standard_normal(len(c)))
    total = np.linalg.norm(r)
    return [values[1::-1], vt[1::-1].T / c[:, None] * total, u[:, 1::-1] / r[:, None] * total]


def our_individuals(frame):
    res = cm.conjoint("rating ~ x + y + z", frame, groups="respondent").fit(scale="metric")
    return [res.individual().rsquared]


def ols_loop(frame):
    people = frame.groupby("respondent")
    return [[smf.ols("rating ~ x + y + z", own).fit().rsquared for _, own in people]]


def importing(module, _):
    code = f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
    return SelfTimed([], float(subprocess.check_output([sys.executable, "-c", code])))


def _weights(frame):
    return np.random.default_rng(0).uniform(0.5, 2, len(frame))


def _mca(work, make, target=None, **options):
    # prince's default SVD is randomised, and so only approximate.
    options = {
        "ours": our_mca,
        "theirs": prince_mca,
        "tolerance": 1e-2,
        "reference": sparse_mca,
    } | options
    return Case(work, "prince", make, target=target, **options)


_UNEQUAL = (2, 3, 4, 5, 7, 2, 10, 5, 3, 6) * 2
_gappy = partial(data.survey, gaps=0.03)
_five = partial(data.survey, sizes=(5,) * 5)
CASES = {
    "mca": _mca("MCA of the survey", data.survey, 100, memory=True, memory_target=20),
    "strings": _mca("the same, string columns", lambda: data.survey().astype(str), 12),
    "weights": _mca(
        "the same, survey weights",
        lambda: (frame := data.survey(), _weights(frame)),
        100,
        ours=lambda made: our_mca(made[0], weights=made[1]),
        prepare=lambda made: made[0],
        reference=lambda made: sparse_mca(*made),
        tolerance=None,
    ),
    "missing": _mca(
        "the same, 3% missing",
        _gappy,
        100,
        prepare=with_missing_category,
        reference=lambda frame: sparse_mca(with_missing_category(frame)),
    ),
    "passive": _mca(
        "the same, 3% missing and passive",
        _gappy,
        100,
        ours=partial(our_mca, missing="passive"),
        prepare=with_missing_category,
        tolerance=None,
    ),
    "unequal": _mca("the same, 2 to 10 levels", partial(data.survey, sizes=_UNEQUAL), 100),
    "levels": _mca(
        "MCA with a 2,000-level variable, 100,000 rows",
        partial(data.survey, 100_000, (5,) * 19 + (2000,)),
    ),
    "factominer": Case(
        "MCA of 100,000 rows",
        "FactoMineR",
        partial(data.survey, 100_000),
        our_mca,
        factominer,
        200,
        available=has_r("FactoMineR"),
    ),
    "conjoint": Case(
        "conjoint fit and summary",
        "patsy + CanCorr",
        _five,
        our_conjoint,
        statsmodels_cancorr,
        50,
        memory=True,
    ),
    "conjoint-strings": Case(
        "the same, string columns",
        "patsy + CanCorr",
        lambda: _five().astype(str),
        our_conjoint,
        statsmodels_cancorr,
        30,
    ),
    "individual": Case(
        "5,000 respondents x 36 profiles",
        "loop of smf.ols",
        data.study,
        our_individuals,
        ols_loop,
        50,
    ),
    "bootstrap": Case(
        "1,000 replicates of juice",
        "loop of prince",
        partial(cm.datasets.load, "juice"),
        our_bootstrap,
        prince_bootstrap,
        50,
    ),
    "sparse": Case(
        "sparse CA, 100,000 x 20,000",
        "bare svds",
        data.sparse_table,
        our_sparse_ca,
        bare_svds,
        1 / 1.5,
        memory=True,
        prepare=scale_for_svds,
        peer_runs=5,
    ),
    **surveys.CASES,
    **blocks.CASES,
    **studies.CASES,
    **pooled_logit.CASES,
    **simulator.CASES,
    **wide.CASES,
    **files.CASES,
    "import": Case(
        "import cormodels",
        "import pandas",
        lambda: None,
        partial(importing, "cormodels"),
        partial(importing, "pandas"),
        1 / 2,
        peer_runs=5,
    ),
}
