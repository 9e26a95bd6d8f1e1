"""The terms of a formula and their levels, as plain values.

A saved factor is a column's name and at most a marker. No code is stored, so loading can run none.
"""

import ast
from collections.abc import Mapping, Sequence
from typing import Any

from ..formula import Absence, Factor, Levels, Term, Variable, factors_of
from ..phrasing import listing

# The code of each marker. On loading it comes from here, and never from the file.
_CODE_OF_MARKER = {None: None, "categorical": "C(_column0)", "linear": "linear(_column0)"}

_RELABELLING_MARKERS = ("factor", "as_factor", "ordered")  # R's, whose third argument is labels
_MARKERS = ("C", "linear", "ordinal", *_RELABELLING_MARKERS)


def stored_terms(terms: Sequence[Term]) -> list[list[dict[str, Any]]]:
    """Describe each term by its factors, or refuse a formula that computes anything."""
    computed = [factor.written for factor in factors_of(terms) if _is_computed(factor)]
    if computed:
        raise ValueError(
            f"The formula computes {listing(computed, 3)}, and a saved file holds no code. Add "
            "each as a column first, as in data['log_price'] = np.log(data['price']), and fit "
            "again with the column's name. Make the same columns in any new data."
        )
    return [[_stored_factor(factor) for factor in term.factors] for term in terms]


def _is_computed(factor: Factor) -> bool:
    """Whether a factor's values differ from those of a column."""
    if factor.code is None:
        return False
    call = ast.parse(factor.code, mode="eval").body
    if not isinstance(call, ast.Call) or not call.args:
        return True
    marker = ast.unparse(call.func)
    is_marker = marker in _MARKERS and marker not in factor.user_values
    if not is_marker or ast.unparse(call.args[0]) != "_column0":
        return True
    has_labels = len(call.args) > 2 or any(keyword.arg == "labels" for keyword in call.keywords)
    return has_labels and marker in _RELABELLING_MARKERS


def _stored_factor(factor: Factor) -> dict[str, Any]:
    marker = None
    if factor.code is not None:
        marker = "linear" if factor.degree else "categorical"
    stored: dict[str, Any] = {
        "column": factor.columns[0],
        "marker": marker,
        "degree": factor.degree,
        "ordinal": factor.is_ordinal,
    }
    if not factor.is_column:  # in canonical correlation, C(a) is another variable than a
        stored["name"] = factor.name
    if factor.absence is not None:
        stored["absent"] = {
            "column": factor.absence.owner,
            "levels": list(factor.absence.levels),
            "filler": factor.absence.filler,
            "filler_is_real": factor.absence.is_filler_real,
        }
    return stored


def terms_from(stored: Sequence[Sequence[Mapping[str, Any]]]) -> tuple[Term, ...]:
    """Make the terms that `stored_terms` described."""
    return tuple(Term(tuple(map(_factor_from, factors))) for factors in stored)


def _factor_from(stored: Mapping[str, Any]) -> Factor:
    column_name = str(stored["column"])
    code = _CODE_OF_MARKER[stored["marker"]]
    absence = None
    if "absent" in stored:
        absent = stored["absent"]
        absence = Absence(
            owner=absent["column"],
            levels=list(absent["levels"]),
            filler=absent["filler"],
            is_filler_real=bool(absent["filler_is_real"]),
        )
    return Factor(
        str(stored.get("name", column_name)),
        (stored["column"],),
        code=code,
        written=None if code is None else code.replace("_column0", column_name),
        degree=int(stored["degree"]),
        is_ordinal=bool(stored["ordinal"]),
        absence=absence,
    )


def stored_levels(levels: Levels) -> dict[str, Any]:
    """Describe the levels of one term."""
    variables = [
        {
            "name": variable.name,
            "values": variable.values,
            "ordered": variable.ordered,
            "declared": variable.declared,
            "degree": variable.degree,
        }
        for variable in levels.variables
    ]
    return {"variables": variables, "cells": levels.cells}


def levels_from(stored: Mapping[str, Any]) -> Levels:
    """Make the levels that `stored_levels` described."""
    variables = tuple(
        Variable(
            str(variable["name"]),
            variable["values"],
            ordered=bool(variable["ordered"]),
            declared=bool(variable["declared"]),
            degree=int(variable["degree"]),
        )
        for variable in stored["variables"]
    )
    cells = stored["cells"]
    n_values = [len(variable.values) for variable in variables]
    if cells.shape[1:] != (len(variables),) or (cells < -1).any() or (cells >= n_values).any():
        raise ValueError("the levels do not match their variables")
    return Levels(variables, cells)
