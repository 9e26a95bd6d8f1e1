"""Choices, and respondents who borrow from each other."""

import statsmodels.formula.api as smf
from statsmodels.discrete.conditional_models import ConditionalLogit

import cormodels as cm

from . import data
from .case import Case, SelfTimed, has_r, in_r


def _choice(frame):
    formula = "chosen ~ " + " + ".join(f"linear(x{j})" for j in range(10))
    return cm.choice(formula, frame, task="task", groups="respondent").fit()


def conditional_logit(frame):
    model = ConditionalLogit(frame["chosen"], frame.filter(regex="^x"), groups=frame.index // 5)
    return [model.fit(method="newton").params]


def our_hierarchical_bayes(frame):
    each = _choice(frame).individual()
    assert each.converged
    return [each.part_worths.mean()]


def bayesm(frame):
    seconds, *means = in_r("bayesm.R", frame)
    return SelfTimed([means], seconds)


def our_shrunk(frame):
    res = cm.conjoint("rating ~ x + y + z", frame, groups="respondent").fit(scale="metric")
    return [res.individual(shrink=True).predict(frame[:1], units="response").iloc[:, 0]]


def mixed_model(frame):
    fit = smf.mixedlm(
        "rating ~ x + y + z", frame, groups="respondent", re_formula="~ x + y + z"
    ).fit()
    return [fit.fittedvalues[::36]]


def few_profiles():
    """Leave each of 5,000 respondents 12 profiles of their own."""
    return data.study().groupby("respondent").sample(12, random_state=0)


def our_slopes(frame):
    res = cm.conjoint("rating ~ x + y + z", frame, groups="respondent").fit(scale="metric")
    return [res.individual(shrink=True).part_worths.mean()]


def pooled_fit(frame):
    return [
        cm.conjoint("rating ~ x + y + z", frame, groups="respondent").fit(scale="metric").params
    ]


CASES = {
    "choice": Case(
        "pooled logit, 3,960 tasks",
        "ConditionalLogit",
        data.choices,
        lambda frame: [_choice(frame).params],
        conditional_logit,
        None,
        tolerance=1e-6,
    ),
    "choice-individual": Case(
        "330 choosers' own utilities, converged",
        "bayesm, 10,000 draws",
        data.choices,
        our_hierarchical_bayes,
        bayesm,
        5,
        runs=2,
        tolerance=0.5,
        available=has_r("bayesm"),
    ),
    "shrink": Case(
        "200 raters' shrunk utilities",
        "MixedLM",
        lambda: data.study(200),
        our_shrunk,
        mixed_model,
        None,
        tolerance=0.15,
        runs=2,
    ),
    "shrink-many": Case(
        "5,000 raters' shrunk utilities, 12 profiles each",
        "our pooled fit",
        few_profiles,
        our_slopes,
        pooled_fit,
        None,
        tolerance=0.03,
        runs=1,
    ),
}
