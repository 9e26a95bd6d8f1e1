"""Reading ``question_weights=``: which questions it names, and what each is to weigh."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import pandas as pd

from ...phrasing import option, show, suggest
from ...tables import Plan

QuestionWeights: TypeAlias = Mapping[Any, float] | pd.Series | None

# Our judgement. The Burt table holds products of two weights, and beside a question of weight 1,
# those of a weight beyond these limits would be lost in rounding.
_LEAST_WEIGHT = 1e-8
_MOST_WEIGHT = 1e8


def read_question_weights(question_weights: QuestionWeights, plan: Plan) -> dict[str, float]:
    """Return the weights that were given, by the names of their active terms."""
    if question_weights is None:
        return {}
    if not isinstance(question_weights, Mapping | pd.Series):
        raise ValueError(
            'question_weights must be a dict such as {"income": 2}, not a '
            f"{type(question_weights).__name__}. The weights of individuals go in weights=."
        )

    weight_of: dict[str, float] = {}
    for written, weight in question_weights.items():
        name = _question_named(str(written), plan)
        if name in weight_of:
            raise ValueError(
                option("question_weights")
                + f" names {show(name)} twice. Give each question only one weight."
            )
        weight_of[name] = _checked_weight(name, weight)
    return weight_of


def _question_named(written: str, plan: Plan) -> str:
    """Find a question by its name in the results, or as the formula has it, as in linear(age)."""
    names = [term.name for term in plan.terms]
    if written in names:
        return written
    for term in plan.terms:
        if written == ":".join(factor.written or factor.name for factor in term.factors):
            return term.name

    cause = option("question_weights") + f" names {show(written)}, which is "
    if written in [term.name for term in plan.supplementary + plan.numeric]:
        raise ValueError(
            cause + "supplementary, and so has no part in the axes. Make it active, or give it no "
            "weight."
        )
    raise ValueError(cause + "not an active question. " + suggest(written, names))


def _checked_weight(name: str, weight: Any) -> float:
    cause = option("question_weights") + f" gives {show(name)} the weight {show(weight)}. "
    if not isinstance(weight, Real) or isinstance(weight, bool):
        raise ValueError(cause + "Give a positive number, such as 2 or 0.5.")
    if weight == 0:
        raise ValueError(cause + "To keep a question out of the axes, make it supplementary.")
    if not _LEAST_WEIGHT <= float(weight) <= _MOST_WEIGHT:
        raise ValueError(
            cause + f"Give a positive number, from {_LEAST_WEIGHT:g} to {_MOST_WEIGHT:g}."
        )
    return float(weight)
