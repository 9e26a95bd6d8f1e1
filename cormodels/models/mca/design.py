"""The test values, tests and effective size of an MCA whose sample has strata or PSUs.

All take the axes as given, as a regression of the individuals' scores on a variable would.
"""

import numpy as np
import pandas as pd

from ...aliases import Array
from ...inference.domains import Domains, critical_value, residual_df, slope_test_value
from ...inference.grouping import membership
from ...inference.sampling import SamplingDesign
from ...inference.tests import Test
from ...phrasing import plural
from ...results.cross_check import largest_difference
from .data import MCAData
from .fit import MCAFit
from .individuals import standard_scores


def domains_of_term(data: MCAData, t: int) -> tuple[Array, Domains]:
    """Return a term's categories, and the rows split by them. A last group holds passive gaps."""
    categories = np.flatnonzero(data.categories.term == t)
    group_of_level = pd.Index(categories).get_indexer(data.categories.of_level[t])
    group_of_level[group_of_level < 0] = len(categories)
    group = group_of_level[data.rows.codes[t]]
    return categories, Domains(data.sampling, group, len(categories) + 1)


def category_test_values(data: MCAData, values: Array, *, as_score: bool = False) -> Array:
    """Set each category's mean of some columns against the others': (categories, columns).

    The categories of a linear term get 0.
    """
    test_values = np.zeros((len(data.categories.index), values.shape[1]))
    for t, term in enumerate(data.terms):
        if term.linear:
            continue
        categories, domains = domains_of_term(data, t)
        for j, column in enumerate(values.T):
            test_values[categories, j] = domains.test_values(column, as_score=as_score)[:-1]
    return test_values


def design_test_values(data: MCAData, fit: MCAFit) -> Array:
    """Return the test value of every category, and of every active number, on each axis."""
    data = data.with_weighted_rows()
    scores = standard_scores(data, fit).to_numpy()
    test_values = category_test_values(data, scores)
    numbers = data.with_numbers.numbers.T
    for category, values in zip(np.flatnonzero(data.categories.is_number), numbers, strict=True):
        test_values[category] = [slope_test_value(data.sampling, values, x) for x in scores.T]
    return test_values


def supplementary_tests(data: MCAData, fit: MCAFit, dim: int) -> list[Test]:
    """Test each supplementary variable, and then each supplementary number, against an axis."""
    data = data.with_weighted_rows()
    scores = standard_scores(data, fit)[dim].to_numpy()
    tests = []
    for t in range(data.n_questions, len(data.terms)):
        _, domains = domains_of_term(data, t)
        tests.append(domains.test_equal_means(scores))
    if data.rows.numbers is not None:
        for values in data.rows.numbers.T[data.n_linear :]:
            t_value = slope_test_value(data.sampling, values, scores)
            tests.append(Test(t_value**2, 1, residual_df(data.sampling)))
    return tests


def effective_n(data: MCAData) -> float:
    """Return the size of a simple sample in which the answers would be known about as well.

    In a complex sample it is n over the questions' mean design effect, and at most Kish's n.
    Clustering usually disturbs the links between questions less than their margins, so for a
    threshold of chance this errs on the side of caution.
    """
    sampling = data.sampling
    if not sampling.is_complex:
        return sampling.effective_n
    data = data.with_weighted_rows()
    effects = [
        domains_of_term(data, t)[1].mean_design_effect()
        for t, question in enumerate(data.questions)
        if not question.linear
    ]
    # A standardized number's mean has the variance 1 / n in a simple sample.
    variances = sampling.squares_by_unit([data.with_numbers.numbers]) / sampling.total_weight**2
    effects.extend(sampling.nobs * variances)
    of_weights = sampling.nobs / sampling.effective_n
    return float(sampling.nobs / max(float(np.mean(effects)), of_weights))


def notable_test_value(sampling: SamplingDesign) -> str:
    """Write the test value beyond which a category differs from the average."""
    if not sampling.is_complex:
        return "2"
    return f"{critical_value(residual_df(sampling)):.2f}"


def notes_on_test_values(data: MCAData) -> list[str]:
    """Say how the summary's test values are to be read, if it has any and they are not normal."""
    sampling = data.sampling
    if not sampling.is_complex or data.categories.active.all():
        return []
    return [
        f"Test values are t on {plural(residual_df(sampling), 'degree')} of freedom, so one in "
        f"twenty is beyond {notable_test_value(sampling)} by chance. A category has none if it, "
        "or all the rest, lies in a single primary sampling unit."
    ]


def design_identities(data: MCAData, fit: MCAFit) -> dict[str, float]:
    """Check the errors of the axes' means against those of a jackknife, in a complex sample."""
    stage = data.sampling.first_stage
    if stage is None:
        return {}
    scores = standard_scores(data.with_weighted_rows(), fit).to_numpy()
    influences = scores / data.sampling.total_weight
    linearised = data.sampling.squares_by_unit([influences])
    by_psu = membership(stage.psu_of_row, stage.psu_of_row.max() + 1)
    totals = by_psu @ (influences * data.sampling.weights_or_ones[:, None])
    difference = largest_difference(np.sqrt(linearised), np.sqrt(stage.jackknife_variances(totals)))
    return {"the design's errors = those of the jackknife": difference}
