"""An MCA's axes in a file: the questions, their categories, and the transition formula."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...aliases import Array
from ...formula import Levels, Term, pair_index
from ...results.cloud import Basis
from ...results.saved_maps import wordings_from
from ...storage import levels_from, stored_levels, stored_terms, terms_from
from ...storage.checks import (
    ANY_LENGTH,
    checked_flags,
    checked_floats,
    checked_number,
    checked_positions,
    checked_positive,
    checked_word,
)
from ...storage.used_levels import without_unused_values
from .anonymity import is_of_one_individual
from .categories import NO_CATEGORY, Categories
from .imputer import Imputer
from .individuals import Placement
from .questionnaire import Questionnaire
from .weights import ColumnWeights

_TREATMENTS_OF_GAPS = ("single", "multiple", "passive", "impute", "drop", "raise")

# Writing


def stored_axes(placement: Placement) -> dict[str, Any]:
    """Describe all that places a new individual."""
    survey = placement.questionnaire
    is_kept = ~is_of_one_individual(survey)
    of_active = is_kept[survey.categories.active]
    return {
        "questions": stored_terms(survey.active_terms),
        "variables": [_stored_variable(survey, t, is_kept) for t in range(len(survey.terms))],
        "wordings": survey.wordings,
        "question_weights": survey.column_weights.of_question.astype(float),
        "individuals_at": "mean" if survey.column_weights.are_averaged else "sum",
        "means": survey.means,
        "deviations": survey.deviations,
        "missing": survey.missing,
        "imputation": _stored_imputation(survey.imputer),
        "weights_column": survey.weights_column,
        "table_total": float(placement.table_total),
        "count_of_unit_mass": float(survey.count_of_unit_mass),
        "singular_values": placement.basis.singular_values,
        "power": placement.basis.power,
        "standard": placement.standard[of_active],
        "centre": placement.centre,
        "metric": placement.metric[of_active],
        "centroid": placement.centroid[of_active],
        "centroid_square": placement.centroid_square,
    }


def _stored_variable(survey: Questionnaire, t: int, is_kept: Array) -> dict[str, Any]:
    """Describe the levels of one term, and the categories that they became."""
    categories = survey.categories
    levels = survey.terms[t]
    positions = np.flatnonzero((categories.term == t) & is_kept)

    # Categories are numbered within their term. The spare last entry is that of NO_CATEGORY.
    within_term = np.full(len(is_kept) + 1, NO_CATEGORY)
    within_term[positions] = np.arange(len(positions))
    of_level = categories.of_level[t][: len(levels)]  # any further ones are single gaps
    return {
        "levels": stored_levels(without_unused_values(levels)),
        "category_of_level": within_term[of_level],
        "categories": [label for _, label in categories.index[positions]],
        "ordinal": bool(categories.in_ordinal[positions].any()),
        "excluded": categories.excluded[positions],
        "missing": categories.is_missing[positions],
        "in_order": categories.is_ordered[positions],
    }


def _stored_imputation(imputer: Imputer | None) -> dict[str, Any] | None:
    if imputer is None:
        return None
    return {
        "fractions": list(imputer.coefficients),
        "steps": list(imputer.steps),
        "centre": imputer.centre,
    }


# Reading


def placement_from(stored: Mapping[str, Any]) -> Placement:
    """Make the transition formula that `stored_axes` described."""
    survey = _questionnaire_from(stored)
    singular_values = checked_positive(stored["singular_values"], ANY_LENGTH)
    n_dims = len(singular_values)
    n_active = len(survey.column_weights.active)
    return Placement(
        questionnaire=survey,
        basis=Basis(singular_values, checked_number(stored["power"])),
        standard=checked_floats(stored["standard"], n_active, n_dims),
        centre=checked_floats(stored["centre"], n_dims),
        metric=checked_floats(stored["metric"], n_active),
        centroid=checked_floats(stored["centroid"], n_active),
        centroid_square=checked_number(stored["centroid_square"]),
        table_total=checked_number(stored["table_total"]),
    )


def _questionnaire_from(stored: Mapping[str, Any]) -> Questionnaire:
    active_terms = terms_from(stored["questions"])
    n_questions = len(active_terms)
    terms = [levels_from(variable["levels"]) for variable in stored["variables"]]
    _check_levels_match(active_terms, terms[:n_questions])
    categories = _categories_from(stored["variables"], terms, n_questions)

    column_weights = ColumnWeights.of(
        categories,
        checked_positive(stored["question_weights"], n_questions),
        are_averaged=checked_word(stored["individuals_at"], ("mean", "sum")) == "mean",
    )
    missing = checked_word(stored["missing"], _TREATMENTS_OF_GAPS)
    n_linear = sum(1 for term in active_terms if term.degree)
    hash(stored["weights_column"])  # as a column's label must allow
    return Questionnaire(
        active_terms=active_terms,
        terms=terms,
        categories=categories,
        missing=missing,
        imputer=_imputer_from(stored["imputation"], terms[:n_questions]),
        wordings=wordings_from(stored["wordings"]),
        column_weights=column_weights,
        count_of_unit_mass=checked_number(stored["count_of_unit_mass"]),
        means=checked_floats(stored["means"], n_linear),
        deviations=checked_positive(stored["deviations"], n_linear),
        weights_column=stored["weights_column"],
    )


def _check_levels_match(active_terms: Sequence[Term], questions: Sequence[Levels]) -> None:
    for term, levels in zip(active_terms, questions, strict=True):
        if term.name != levels.name or bool(term.degree) != bool(levels.linear):
            raise ValueError("a question has the levels of another")


def _categories_from(
    variables: Sequence[Mapping[str, Any]], terms: Sequence[Levels], n_questions: int
) -> Categories:
    """Put the terms' categories end to end, and number them throughout."""
    sizes = [len(variable["categories"]) for variable in variables]
    pairs: list[tuple[str, Any]] = []
    of_level = []
    for variable, levels, size in zip(variables, terms, sizes, strict=True):
        within_term = checked_positions(
            variable["category_of_level"], len(levels), least=NO_CATEGORY, below=size
        )
        if not np.isin(np.arange(size), within_term).all():
            raise ValueError("a category has no level")
        of_level.append(np.where(within_term == NO_CATEGORY, NO_CATEGORY, len(pairs) + within_term))
        pairs += [(levels.name, label) for label in variable["categories"]]

    def flags(name: str) -> Array:
        by_term = zip(variables, sizes, strict=True)
        return np.concatenate([checked_flags(variable[name], size) for variable, size in by_term])

    term = np.repeat(np.arange(len(terms)), sizes)
    return Categories(
        index=pair_index(pairs),
        term=term,
        of_level=of_level,
        in_active_term=term < n_questions,
        in_linear=np.repeat([bool(levels.linear) for levels in terms], sizes),
        in_ordinal=np.repeat([bool(variable["ordinal"]) for variable in variables], sizes),
        excluded=flags("excluded"),
        is_missing=flags("missing"),
        is_ordered=flags("in_order"),
    )


def _imputer_from(stored: Mapping[str, Any] | None, questions: Sequence[Levels]) -> Imputer | None:
    if stored is None:
        return None
    centre = checked_floats(stored["centre"], ANY_LENGTH)
    n_dims = len(centre)
    tables = zip(questions, stored["fractions"], stored["steps"], strict=True)
    for levels, fractions, steps in tables:
        checked_floats(fractions, len(levels), 1 + n_dims)
        checked_floats(steps, len(levels), n_dims)
    return Imputer(coefficients=stored["fractions"], steps=stored["steps"], centre=centre)
