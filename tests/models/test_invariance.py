"""Relabelling, reordering or re-typing a column changes no estimate."""

import numpy as np
import pandas as pd
import pytest
from helpers import close

import cormodels as cm

TYPES = [
    lambda c: c.astype("float32") if c.dtype.kind in "if" else c,
    lambda c: c.astype("Int16"),
    lambda c: c.astype("int64[pyarrow]"),
    lambda c: c.astype("Int64").astype("string"),
    lambda c: c.astype("Int64").astype(object),
    lambda c: c.astype("category"),
    lambda c: c.astype("Int64").astype("string").astype("category"),
    lambda c: c.astype(pd.CategoricalDtype(ordered=True)),
]


def simulated(rng):
    frame = pd.DataFrame({name: rng.integers(1, 4 + j, 200) for j, name in enumerate("abc")})
    utility = sum(rng.normal(size=9)[frame[name]] for name in frame) + frame["a"]
    frame["y"] = pd.qcut(utility + rng.normal(size=200), 5, labels=False) * 3 + 1
    return frame.mask(rng.random(frame.shape) < 0.01)


def disguised(frame, rng):
    """Shuffle the rows, rename and reorder the attributes' levels, and re-type every column."""
    names = {name: dict(zip(range(9), rng.permutation(9) * 7, strict=True)) for name in "abc"}
    frame = frame.assign(**{name: frame[name].map(names[name]) for name in names})
    frame = frame.sample(frac=1, random_state=rng)[list(rng.permutation(frame.columns))]
    frame = frame.apply(lambda column: TYPES[rng.integers(len(TYPES))](column))
    return frame.sort_index(kind="stable") if rng.random() < 0.3 else frame


def estimates(data):
    found = [
        cm.conjoint("y ~ a + b + c", data).fit(scale=s) for s in ("nominal", "ordinal", "metric")
    ]
    mca, ca = cm.mca("~ a + b + c + y", data).fit(), cm.ca("y ~ a + b", data).fit()
    canonical = cm.cancorr("C(y) ~ C(a) + C(b)", data).fit()
    return [
        *(res.fittedvalues.sort_index() for res in found),
        *(res.importance for res in found),
        *(np.sort(res.bse) for res in found),
        mca.eigenvalues,
        mca.individuals.coordinates.sort_index().abs(),
        ca.eigenvalues,
        np.sort(ca.rows.coordinates, axis=0),
        canonical.canonical_correlations,
    ]


@pytest.mark.filterwarnings("ignore:Dropped .* with missing values|Missing answers make")
@pytest.mark.parametrize("seed", range(12))
def test_estimates_depend_on_neither_labels_nor_order_nor_dtype(seed):
    rng = np.random.default_rng(seed)
    data = simulated(rng)
    for plain, other in zip(estimates(data), estimates(disguised(data, rng)), strict=True):
        close(other, plain, 1e-6)
