"""The fits that the tests of saved maps share, on one simulated survey."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import scipy
from helpers import questionnaire

import cormodels as cm

QUESTIONS = "~ q0 + q1 + q2 + q3"
MIXED = "~ ordinal(q0, levels=['a', 'b', 'c']) + q1:sex + q2 + C(children) + linear(age)"
BLOCKS = {"taste": "q0 + q1", "life": "q2 + linear(age)", "rank": "ordinal(children)"}


def survey(n, seed, gaps=0.0):
    """People with names that are easy to search for, four questions, and their background."""
    rng = np.random.default_rng(seed)
    frame = questionnaire(n, [3, 3, 4, 4], rng, gaps)
    frame["sex"] = rng.choice(["f", "m"], n)
    frame["children"] = rng.integers(0, 3, n)
    frame["age"] = rng.normal(45, 12, n) + 6 * (frame["q0"] == "a")
    frame["income"] = rng.normal(30, 5, n) + frame["age"] / 5
    frame["w"] = rng.uniform(0.5, 2, n)
    frame["age"] = frame["age"].mask(rng.random(n) < gaps)
    return frame.set_axis([f"person-{seed}-{i}" for i in range(n)])


FULL = survey(150, 1)
GAPPY = survey(150, 2, gaps=0.05)
GAPPY.iloc[7, :4] = None  # someone who answered nothing
TABLE = pd.DataFrame(
    np.random.default_rng(3).poisson(np.random.default_rng(4).uniform(5, 60, (9, 6))),
    index=[f"r{i}" for i in range(9)],
    columns=list("uvwxyz"),
)


def chunks(frame):
    return [frame.iloc[:60], frame.iloc[60:]]


def lazy(frame):
    import dask.dataframe as dd

    return dd.from_pandas(frame, npartitions=2)


def with_supplementary_gap():
    frame = FULL.copy()
    frame.iloc[0, 0] = None
    return cm.mca(QUESTIONS, frame, supplementary_rows=frame.index[:2]).fit()


def large_sparse_table():
    table = scipy.sparse.random(1100, 1000, density=0.02, format="csr", random_state=0)
    return cm.CA(table).fit()


MCA = {
    "mca": lambda: cm.mca(
        QUESTIONS, GAPPY, supplementary="sex", supplementary_numeric="income"
    ).fit(n_dims=3),
    "mca-passive": lambda: cm.mca(QUESTIONS, GAPPY, missing="passive", weights="w").fit(),
    "mca-multiple": lambda: cm.mca(QUESTIONS, GAPPY, missing="multiple", supplementary="sex").fit(),
    "mca-imputed": lambda: cm.mca(QUESTIONS, GAPPY, missing="impute", pool=0.1).fit(),
    "mca-specific": lambda: cm.mca(
        QUESTIONS, GAPPY, exclude=[None], pool={"q2": ["a", "b"]}, question_weights={"q1": 2}
    ).fit(normalization="objects"),
    "mca-mixed": lambda: cm.mca(MIXED, GAPPY, supplementary_numeric="income").fit(),
    "mca-mixed-multiple": lambda: cm.mca(
        "~ q0 + q1:sex + linear(age)", GAPPY, missing="multiple"
    ).fit(),
    "mca-drop": lambda: cm.mca(MIXED, GAPPY, missing="drop").fit(n_dims=1),
    "mca-raise": lambda: cm.mca(QUESTIONS, FULL, missing="raise").fit(method="als"),
    "mca-supplementary-rows": with_supplementary_gap,
    "mca-chunks": lambda: cm.mca(MIXED, chunks(FULL)).fit(),
    "mca-dask": lambda: cm.mca(QUESTIONS, lazy(GAPPY), missing="passive").fit(),
    "mfa": lambda: cm.mfa(BLOCKS, GAPPY, supplementary="sex").fit(),
    "mfa-imputed": lambda: cm.mfa(
        {"taste": "q0 + q1", "life": "q2 + q3 + linear(age)"}, GAPPY, missing="impute"
    ).fit(),
}
CA = {
    "ca": lambda: cm.CA(TABLE, supplementary_rows=["r8"], supplementary_columns=["z"]).fit(),
    "ca-masses": lambda: cm.CA(TABLE, row_masses=np.arange(1, 10)).fit(distance="euclidean"),
    "ca-subset": lambda: cm.CA(TABLE, subset_columns=list("uvw"), weights=np.arange(1, 10)).fit(
        normalization=0.5
    ),
    "ca-equal": lambda: cm.CA(TABLE, column_masses="equal").fit(normalization="cgs"),
    "ca-empty": lambda: cm.CA(TABLE.assign(z=0)).fit(n_dims=None),
    "ca-formula": lambda: cm.ca("q0 ~ q2 + sex", FULL).fit(),
    "ca-chunks": lambda: cm.ca("q0 ~ q2", chunks(FULL)).fit(),
    "ca-sparse": large_sparse_table,
}
CLUSTERS = {
    "mca-clusters": lambda: fitted("mca").cluster(3, n_dims=5).rename({1: "Regulars"}),
    "mca-clusters-multiple": lambda: fitted("mca-multiple").cluster(4),
    "mfa-clusters": lambda: fitted("mfa").cluster(3),
    "ca-clusters": lambda: fitted("ca").cluster(3, n_dims=3),
}
CANCORR = {
    "cancorr": lambda: cm.cancorr("income + q0 ~ age * sex + C(q2, Sum)", GAPPY).fit(),
    "cancorr-raise": lambda: cm.cancorr(
        "income + age ~ C(children, Poly) + q1:sex", FULL, missing="raise", weights="w"
    ).fit(),
    "cancorr-dask": lambda: cm.cancorr("income + q0 ~ age + q2", lazy(FULL)).fit(),
}
FITS = MCA | CA | CLUSTERS | CANCORR


@cache
def fitted(name):
    """Fit once. The results keep their warnings, which their summaries list."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cm.CormodelsWarning)
        return FITS[name]()
