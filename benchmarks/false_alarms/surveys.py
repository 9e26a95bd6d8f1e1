"""Sound tables, surveys and numbers, on which nothing should raise an alarm."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import cormodels as cm

# Tables


def independent_table(shape: tuple[int, int], mean: float, rng: np.random.Generator) -> Any:
    return cm.CA(rng.poisson(mean, shape)).fit()


def uneven_table(shape: tuple[int, int], association: float, rng: np.random.Generator) -> Any:
    """Lognormal margins, and an association of normal scores, none of which is an outlier."""
    n_rows, n_columns = shape
    margins = np.outer(rng.lognormal(0, 0.7, n_rows), rng.lognormal(0, 0.7, n_columns))
    scores = np.outer(rng.normal(size=n_rows), np.linspace(-1, 1, n_columns))
    counts = rng.poisson(30 * margins * np.exp(association * scores))
    return cm.CA(pd.DataFrame(counts).add_prefix("c")).fit()


def ticked_boxes(n_people: int, rng: np.random.Generator) -> Any:
    boxes = pd.DataFrame(rng.binomial(1, 0.3, (4 * n_people, 6))).add_prefix("word")
    boxes["brand"] = list("ABCD") * n_people
    boxes["person"] = np.repeat(np.arange(n_people), 4)
    return cm.CA(cm.pick_any_table("brand ~ .", boxes, groups="person")).fit()


def weighted_rows(n_rows: int, rng: np.random.Generator) -> Any:
    data = answers(n_rows, 2, 4, rng)
    return cm.ca("q0 ~ q1", data, weights=rng.lognormal(0, 0.4, n_rows)).fit()


# Surveys


def answers(n_rows: int, n_questions: int, n_levels: int, rng: np.random.Generator) -> pd.DataFrame:
    """Unrelated questions, whose answers are equally likely."""
    return pd.DataFrame(rng.integers(1, n_levels + 1, (n_rows, n_questions))).add_prefix("q")


def numbers(n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
    """Real quantities that may well end at 7, 9, 77 or 99, as codes for no answer do."""
    return pd.DataFrame(
        {
            "age": rng.normal(48, 15, n_rows).clip(18).round(),
            "visits": rng.negative_binomial(2, 0.5, n_rows),
            "spend": rng.lognormal(3, 0.7, n_rows).round(),
            "rating": rng.binomial(10, 0.6, n_rows),
            "change": rng.normal(2, 3, n_rows).round(),
        }
    )


def survey(shape: tuple[int, int, int], rng: np.random.Generator, formula: str = "~ .") -> Any:
    data = answers(*shape, rng)
    data["group"] = rng.choice(3, len(data), p=[0.6, 0.3, 0.1])
    data["number"] = rng.integers(1, 6, len(data))
    return cm.mca(formula, data, supplementary="group", supplementary_numeric="number").fit()


def survey_with_gaps(n_rows: int, signal: float, rng: np.random.Generator) -> Any:
    """Three answers to each of eight questions on two traits, of which 5% are lost at random."""
    data = related_answers(n_rows, signal, rng)
    return cm.MCA(data.mask(rng.random(data.shape) < 0.05)).fit()


def related_answers(n_rows: int, signal: float, rng: np.random.Generator) -> pd.DataFrame:
    traits = rng.normal(size=(n_rows, 2))[:, [0, 0, 0, 0, 0, 1, 1, 1]]
    values = np.sqrt(signal) * traits + np.sqrt(1 - signal) * rng.normal(size=(n_rows, 8))
    return pd.DataFrame(np.digitize(values, [-0.5, 0.5])).add_prefix("q")


def survey_with_real_groups(n_rows: int, rng: np.random.Generator) -> Any:
    """The supplementary variable is one more question on the first trait."""
    return cm.MCA(related_answers(n_rows, 0.6, rng), supplementary="q0").fit()


def mixed_survey(n_rows: int, rng: np.random.Generator) -> Any:
    data = answers(n_rows, 3, 3, rng).astype(str).join(numbers(n_rows, rng))
    return cm.mca("~ . + linear(.)", data).fit()


def canonical(n_rows: int, rng: np.random.Generator) -> Any:
    data = numbers(n_rows, rng).assign(group=rng.choice(list("abc"), n_rows))
    return cm.cancorr("visits + spend + rating ~ age + change + group", data).fit()


# Clusters


def clusters_of_types(n_rows: int, rng: np.random.Generator) -> Any:
    """Three types of people, who each give their own answer to 70% of eight questions."""
    types = rng.integers(1, 4, (n_rows, 1))
    data = answers(n_rows, 8, 3, rng)
    data = data.mask(rng.random(data.shape) < 0.7, np.repeat(types, 8, axis=1))
    return cm.MCA(data).fit().cluster()


def clusters_of_noise(n_rows: int, rng: np.random.Generator) -> Any:
    return cm.MCA(answers(n_rows, 8, 3, rng)).fit().cluster()


CASES = {
    "CA, noise, 3 x 3, 10 a cell": partial(independent_table, (3, 3), 10),
    "CA, noise, 4 x 4, 25 a cell": partial(independent_table, (4, 4), 25),
    "CA, noise, 10 x 6, 40 a cell": partial(independent_table, (10, 6), 40),
    "CA, noise, 30 x 8, 1 a cell": partial(independent_table, (30, 8), 1),
    "CA, noise, 60 x 20, 500 a cell": partial(independent_table, (60, 20), 500),
    "CA, noise, 15 x 8, uneven margins": partial(uneven_table, (15, 8), 0),
    "CA, associated, 15 x 8, uneven margins": partial(uneven_table, (15, 8), 0.5),
    "CA, tick boxes of 50 people": partial(ticked_boxes, 50),
    "CA, 300 weighted rows": partial(weighted_rows, 300),
    "MCA, noise, 15 x 4 of 3 answers": partial(survey, (15, 4, 3)),
    "MCA, noise, 30 x 4 of 3 answers": partial(survey, (30, 4, 3)),
    "MCA, noise, 100 x 12 of 2 answers": partial(survey, (100, 12, 2)),
    "MCA, noise, 200 x 3 of 3 answers": partial(survey, (200, 3, 3)),
    "MCA, noise, 2,000 x 10 of 5 answers": partial(survey, (2000, 10, 5)),
    "MCA, noise, 200 x 5 ordinal": partial(survey, (200, 5, 4), formula="~ ordinal(.)"),
    "MCA, noise, 200 with gaps": partial(survey_with_gaps, 200, 0),
    "MCA, two traits, 200 with gaps": partial(survey_with_gaps, 200, 0.5),
    "MCA, 30 with real groups": partial(survey_with_real_groups, 30),
    "MCA, 300 with real groups": partial(survey_with_real_groups, 300),
    "MCA, 30 with numbers": partial(mixed_survey, 30),
    "MCA, 500 with numbers": partial(mixed_survey, 500),
    "cancorr, noise, 30 rows": partial(canonical, 30),
    "cancorr, noise, 100 rows": partial(canonical, 100),
    "cancorr, noise, 2,000 rows": partial(canonical, 2000),
}
# Each of these takes 99 simulations of its own, so they get a tenth of the samples.
SLOW_CASES = {
    "clusters, noise, 100 rows": partial(clusters_of_noise, 100),
    "clusters, three types, 100 rows": partial(clusters_of_types, 100),
}
