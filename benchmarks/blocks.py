"""Multiple factor analysis, beside our own MCA of the same questions and beside FactoMineR."""

from functools import partial

import numpy as np

import cormodels as cm

from . import data
from .case import Case, SelfTimed, has_r, in_r

QUESTIONS = [f"q{j}" for j in range(20)]
CATEGORICAL = {"long": QUESTIONS[:12], "middle": QUESTIONS[12:17], "short": QUESTIONS[17:]}
MIXED = {"long": QUESTIONS[:7], "short": QUESTIONS[7:10], "numbers": "linear(.)"}
AT_MOST_HALF_AS_LONG_AGAIN = 1 / 1.5


def _axes(model):
    res = model.fit()
    return [res.individuals.coordinates[:1000], res.eigenvalues[:2]]


def our_mfa(blocks, frame):
    return _axes(cm.mfa(blocks, frame))


def our_mca(formula, frame):
    return _axes(cm.mca(formula, frame))


def factominer_mfa(frame):
    seconds, *numbers = in_r("mfa.R", frame)
    return SelfTimed([np.reshape(numbers[2:], (2, -1)).T, numbers[:2]], seconds)


CASES = {
    "mfa": Case(
        "MFA, 1,000,000 rows, 20 questions in 3 blocks",
        "our MCA",
        data.survey,
        partial(our_mfa, CATEGORICAL),
        partial(our_mca, "~ ."),
        AT_MOST_HALF_AS_LONG_AGAIN,
        tolerance=None,
        peer_runs=5,
    ),
    "mfa-mixed": Case(
        "the same, 10 questions and 10 numbers",
        "our FAMD",
        data.mixed,
        partial(our_mfa, MIXED),
        partial(our_mca, "~ . + linear(.)"),
        AT_MOST_HALF_AS_LONG_AGAIN,
        tolerance=None,
        peer_runs=5,
    ),
    "mfa-factominer": Case(
        "the same, 20,000 rows",
        "FactoMineR",
        partial(data.mixed, 20_000),
        partial(our_mfa, MIXED),
        factominer_mfa,
        None,
        available=has_r("FactoMineR"),
    ),
}
