"""Five answers, cut from a normal utility in which the attribute b has no part."""

import itertools
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

import cormodels as cm

from .run import Cases, covers, rejects

FORMULA = "y ~ a + b + c"
CUTS = np.array([-np.inf, -0.84, -0.25, 0.25, 0.84, np.inf])
DESIGNS = {  # the attributes' sizes, respondents, and what is special
    "16 profiles": ((4, 2, 2), 1, None),
    "36 profiles": ((3, 3, 4), 1, None),
    "225 profiles": ((15, 3, 5), 1, None),
    "60, not orthogonal": ((3, 3, 4), 1, "skewed"),
    "10 people x 16": ((4, 2, 2), 10, "groups"),
    "100 people x 16": ((4, 2, 2), 100, "groups"),
    "360 weighted rows": ((3, 3, 4), 10, "weights"),
}


@cache
def profiles(design, r2):
    """Return the profiles, with the mean and the standard deviation of their utility."""
    sizes, _, kind = DESIGNS[design]
    frame = pd.DataFrame(itertools.product(*map(range, sizes)), columns=list("abc"))
    if kind == "skewed":
        alike = frame[frame.a == frame.c % 3]
        frame = pd.concat([frame, alike, alike], ignore_index=True)
    mean = np.sin(2.0 * frame.a) + 0.5 * np.cos(2.0 * frame.c)
    # Respondents differ in their taste for c, and that is part of the noise.
    taste = 0.5 * (-1) ** frame.c * (kind == "groups")
    frame = frame.assign(mean=(mean - mean.mean()) / mean.std(ddof=0) * np.sqrt(r2), taste=taste)
    return frame.assign(sd=np.sqrt(1 - r2))


@cache
def population(design, r2, scale):
    frame = profiles(design, r2)
    chances = np.diff(ndtr((CUTS - frame[["mean"]].to_numpy()) / frame[["sd"]].to_numpy()))
    rows = frame.loc[frame.index.repeat(5)].assign(y=np.tile(np.arange(1, 6), len(frame)))
    return cm.conjoint(FORMULA, rows, weights=chances.ravel()).fit(scale=scale)


def sample(design, r2, rng):
    frame, (_, people, kind) = profiles(design, r2), DESIGNS[design]
    data = frame.loc[np.tile(frame.index, people)].reset_index(drop=True)
    person = data.index // len(frame)
    noise = data.taste * rng.normal(size=people)[person]
    noise += np.sqrt(1 - data.taste**2) * rng.normal(size=len(data))
    data["y"] = np.searchsorted(CUTS, data["mean"] + data.sd * noise)
    options = {"groups": person} if kind == "groups" else {}
    if kind == "weights":  # rows with a = 0 and a high answer are undersampled, and weigh more
        weights = np.where((data.a == 0) & (data.y > 2), 3.0, 1.0) * rng.choice([1, 2], len(data))
        kept = rng.random(len(data)) < 1 / weights
        data, options = data[kept], {"weights": weights[kept], "weight_type": "sampling"}
    return data, options


def tests(design, r2, rng):
    data, options = sample(design, r2, rng)
    found = {}
    for scale in ("nominal", "ordinal", "metric"):
        try:
            res = cm.conjoint(FORMULA, data, best=5, **options).fit(scale=scale)
        except ValueError:  # no association at all
            continue
        found[f"association, {'power' if r2 else 'size'}: {scale}"] = rejects(res.pvalue)
        if r2:
            truth = population(design, r2, scale).params
            found[f"part-worths: {scale}"] = covers(res.conf_int(), truth)
        else:
            found[f"part-worths, size: {scale}"] = res.pvalues < 0.05
    return found


def contrasts(design, r2, rng):
    data, options = sample(design, r2, rng)
    found, new = {}, sample(design, r2, rng)[0][:16]
    for scale in ("nominal", "ordinal", "metric"):
        res = cm.conjoint(FORMULA, data, best=5, **options).fit(scale=scale)
        terms = res.wald_test_terms().table["pvalue"]
        found[f"term test, size: {scale}"] = terms["b"] < 0.05
        if scale != "ordinal" and not np.isnan(terms["b"]):
            frame, truth = res.get_prediction(new).summary_frame(), population(design, r2, scale)
            limits = frame[["mean_ci_lower", "mean_ci_upper"]]
            found[f"mean prediction: {scale}"] = covers(limits, truth.predict(new))
            answers = res.response_scores[1].reindex(new.y).dropna()
            limits = frame[["obs_ci_lower", "obs_ci_upper"]][new.y.isin(answers.index).to_numpy()]
            found[f"new answer: {scale}"] = covers(limits, answers)
    return found


def bootstrap(design, r2, rng):
    data, options = sample(design, r2, rng)
    found = {}
    for scale in ("nominal", "metric"):
        res = cm.conjoint(FORMULA, data, best=5, **options).fit(scale=scale)
        boot, truth = res.bootstrap(200, rng=rng), population(design, r2, scale)
        found[f"part-worths: {scale}"] = covers(boot.params.conf_int(), truth.params)
        found[f"importance: {scale}"] = covers(boot.importance.conf_int(), truth.importance)
        if scale == "nominal":
            scores = truth.response_scores[1][res.response_scores.index]
            found["scores"] = covers(boot.response_scores.conf_int()[1], scores)
    return found


def correlations(design, r2, rng):
    data, options = sample(design, r2, rng)
    found = {}
    for scale in ("nominal", "metric"):
        res, truth = (
            cm.conjoint(FORMULA, data, best=5, **options).fit(scale=scale),
            population(design, r2, scale),
        )
        rho = truth.canonical_correlations.reindex(res.eigenvalues.index, fill_value=0)
        found[scale] = covers(res.bootstrap(100, rng=rng).canonical_correlations.conf_int(), rho)
    return found


def dimensions(design, rng):
    """Draw from a population with exactly one dimension."""
    data, options = sample(design, 0.5, rng)
    tilt = 0.65 * data["mean"] / data["mean"].abs().max()
    chances = (1 + np.outer(tilt, [-1.5, -0.75, 0, 0.75, 1.5])) / 5
    data = data.assign(y=(rng.random((len(data), 1)) > chances.cumsum(axis=1)).sum(axis=1))
    pvalues = cm.conjoint(FORMULA, data, **options).fit().test_dimensions()["pvalue"]
    return {"dimension 1, power": pvalues[1] < 0.05, "dimension 2, size": pvalues.get(2, 1) < 0.05}


def _each(case, signals, designs=DESIGNS):
    return {f"{d}, R² {r2}": partial(case, d, r2) for r2 in signals for d in designs}


TABLES = {
    "conjoint-noise": Cases(_each(tests, [0])),
    "conjoint-signal": Cases(_each(tests, [0.3, 0.8])),
    "conjoint-contrasts": Cases(_each(contrasts, [0.3, 0.8]), 0.3),
    "conjoint-dimensions": Cases({design: partial(dimensions, design) for design in DESIGNS}),
    "conjoint-bootstrap": Cases(_each(bootstrap, [0.3, 0.8]), 0.2),
    "conjoint-correlations": Cases(_each(correlations, [0.3, 0.8])),
}
