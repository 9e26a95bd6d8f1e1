"""Comparisons and simulated data that several test modules share."""

import itertools
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

AIRLINE = "response ~ price:timetable + airline + service"
ATTRIBUTES = {
    "brand": ["Ajax", "Bolt", "Cove"],
    "price": [10, 15, 20],
    "size": ["L", "M", "S", "XL"],
}
STUDY = "rating ~ brand + price + size"
TASTES = np.array(
    [
        [1.2, 0.0, -1.2, 0.4, 0.0, -0.4, 0.2, 0.1, -0.1, -0.2],
        [-0.3, 0.3, 0.0, 1.4, 0.0, -1.4, 0.0, 0.2, -0.2, 0.0],
        [-0.5, 0.0, 0.5, 0.2, 0.0, -0.2, 0.5, -0.5, -1.2, 1.2],
    ]
)


def close(actual, expected, tolerance=1e-10):
    actual, expected = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    assert expected.ndim == 0 or actual.shape == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def signs(actual, expected):
    """One sign for each dimension, to be applied to everything else from the same fit."""
    return np.sign(np.nansum(np.asarray(actual) * np.asarray(expected, dtype=float), axis=0))


def flat(summary):
    """A summary's text on one line, so that phrases can be found across line breaks."""
    return " ".join(str(summary).split())


def published(name):
    return pd.read_csv(
        Path(__file__).parent / "published" / f"{name}.csv", comment="#", index_col=0
    )


def factorial(**levels):
    return pd.DataFrame(itertools.product(*levels.values()), columns=list(levels))


def answers(frame, rng, n_answers=4):
    """Answers 0, 1, ... that depend on every column, and on the first two together."""
    codes = [pd.factorize(frame[name])[0] for name in frame]
    utility = sum(rng.normal(size=50)[code] for code in codes) + rng.normal(size=len(frame))
    utility += rng.normal(size=(50, 50))[codes[0], codes[1]]
    return pd.qcut(utility, n_answers, labels=False)


def questionnaire(n, sizes, rng, gaps=0.0):
    """Correlated questions q0, q1, ..., with a share of missing answers."""
    traits = rng.normal(size=(n, 2))
    columns = {}
    for j, size in enumerate(sizes):
        value = traits[:, j % 2] + 0.4 * traits[:, 1 - j % 2] + 0.8 * rng.normal(size=n)
        codes = np.digitize(value, np.linspace(-2, 2, size + 1)[1:-1])
        columns[f"q{j}"] = pd.Series(np.array(list("abcdefghij"))[codes]).mask(rng.random(n) < gaps)
    return pd.DataFrame(columns)


def study(n, rng, noise=0.6, spread=0.25, shown=None):
    """Respondents from three segments, their true part-worths, and their ratings."""
    profiles = factorial(**ATTRIBUTES)
    z = pd.get_dummies(profiles.astype("category")).to_numpy(dtype=float)
    segment = rng.choice(3, n, p=[0.5, 0.3, 0.2])
    truth = TASTES[segment] + spread * rng.normal(size=(n, 10))
    for span in (slice(0, 3), slice(3, 6), slice(6, 10)):
        truth[:, span] -= truth[:, span].mean(axis=1, keepdims=True)
    value = 4 + rng.normal(0, 0.5, (n, 1)) + truth @ z.T + noise * rng.normal(size=(n, len(z)))
    data = pd.concat([profiles] * n, ignore_index=True)
    data["respondent"], data["value"] = np.repeat(np.arange(n), len(z)), value.ravel()
    data["rating"] = data["value"].round().clip(1, 7).astype(int)
    if shown:
        data = data.groupby("respondent").sample(shown, random_state=rng).reset_index(drop=True)
    return data, truth, segment


def inside(ellipses, points):
    """Whether each point lies in its own ellipse, or all points in a single one."""
    x, y, major, minor, angle = np.asarray(ellipses, dtype=float)[:, :5].T
    offset = (points[:, 0] - x + 1j * (points[:, 1] - y)) * np.exp(-1j * np.radians(angle))
    return (offset.real / major) ** 2 + (offset.imag / minor) ** 2 <= 1


def told(call):
    """Return what a call gives, and its warnings or its refusal as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("error", RuntimeWarning)  # NumPy's are our faults
        # These come whenever the garbage is collected, and so may be of another test.
        warnings.simplefilter("ignore", ResourceWarning)
        try:
            result = call()
        except ValueError as error:
            return None, str(error)
    return result, "\n".join(str(warning.message) for warning in caught)


def pasted(pattern, message):
    """Return the advice that a pattern finds in a message."""
    found = re.search(pattern, message)
    assert found, message
    return found[found.re.groups]


def as_options(advice):
    """Read advice such as ``best=1, missing="drop"`` as Python would."""
    return eval(f"dict({advice})")
