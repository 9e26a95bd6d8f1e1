"""How the results of a correspondence analysis are summarised and drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...inference.tests import dimension_table, interval_names
from ...phrasing import listing
from ...report import Document, Scene, Table, pvalue_text
from ...results.dimensions import axis_titles, headed, powers
from ...results.mapped import View
from ...results.points import COLUMN_KEY, by_term, cloud_points, cloud_tables
from ...validation import check_option
from . import inference, interpretation, significance
from .data import CAData
from .fit import CAFit

_DISTANCES = {"chi2": "chi-square", "euclidean": "Euclidean"}
_SUMMARY_SE_CELLS = 50_000
_INTERVALS = (
    "The intervals are of the singular values. Sampling inflates those, so they are corrected for "
    "bias, and withheld for a dimension that is too weak."
)
_CGS = (
    "Carroll, Green and Schaffer's scaling is the MCA of the two variables, times the root of 2. "
    "It was meant to let the distance from a row to a column be read. Hoffman, de Leeuw and "
    "Arjunji (1993) object that it does not, since it holds nothing that the plain table lacks, "
    "and that no "
    'point lies at the centroid of others, as it does under normalization="row" or "column".'
)
_DIRECTIONS = (
    "a row and a column in the same direction from the origin go together more often than average"
)


def normalization_name(normalization: str | float) -> str:
    """Name a normalization, with a word on the two that other programs name differently."""
    glosses: dict[Any, str] = {
        "principal": "principal (both sets in principal coordinates)",
        "symmetric": "symmetric (both sets scaled by root singular values)",
        "cgs": "cgs (Carroll, Green and Schaffer's scaling)",
    }
    named = normalization if isinstance(normalization, str) else f"q = {normalization:g}"
    return glosses.get(normalization, named)


def how_to_read(normalization: str | float, distance: str) -> str:
    """Say which distances a map lets one read."""
    if normalization == "cgs":
        return _CGS
    metric = f"approximate {_DISTANCES[distance]} distances"
    biplot = f"Distances within a set cannot be read as such, but {_DIRECTIONS}."
    readings = {
        (1.0, 1.0): (
            "Principal normalization puts both sets in principal coordinates (R's ca calls this "
            f'"symmetric"). Distances between rows, and between columns, {metric}. The distance '
            "from a row to a column has no meaning."
        ),
        (0.5, 0.5): (
            "Symmetric normalization, in SPSS's and Stata's sense, scales both sets by the roots "
            f'of the singular values (it is not the "symmetric" map of R\'s ca). {biplot}'
        ),
        (1.0, 0.0): (
            f"In row normalization, distances between rows {metric}; those between columns do "
            f"not. Also, {_DIRECTIONS}."
        ),
        (0.0, 1.0): (
            f"In column normalization, distances between columns {metric}; those between rows do "
            f"not. Also, {_DIRECTIONS}."
        ),
        (0.0, 0.0): (
            "Standard coordinates give every axis variance 1. They show the order of the points "
            "along each axis, but no distance can be read."
        ),
    }
    return readings.get(
        powers(normalization), f"This normalization shares the inertia out. {biplot}"
    )


def scene(fit: CAFit, dims: list[int], view: View, questions: Mapping[str, str]) -> Scene:
    """Lay out the map."""
    show = "both" if view.show is None else view.show
    check_option("show", show, ("both", "rows", "columns"))
    title = f"Correspondence analysis: {normalization_name(fit.normalization)}"
    layout = Scene(title, axis_titles(fit.explained, dims), questions=questions)
    given = [_set_name(own.labels) for own in fit.sides.values()]
    is_stacked = any(own.labels.nlevels > 1 for own in fit.sides.values())
    names = [given[0] or "Rows", given[1] or "Columns"]
    names = names if (all(given) or is_stacked) and names[0] != names[1] else ["Rows", "Columns"]
    levels = [set(own.labels.get_level_values(-1)) for own in fit.sides.values()]
    colours = {name: k for k, name in enumerate(names)}
    for side, name, term in zip(fit.sides, names, given, strict=True):
        whole = fit.sides[side].cloud
        for cloud in (whole, whole.supplementary) if show in ("both", side) else ():
            role = "" if cloud is whole else "supplementary"
            points = cloud_points(
                name,
                cloud,
                dims,
                None,
                fit.layout.total,
                supplementary=bool(role),
                role=role,
                side=side,
            )
            if points.terms is None and term:
                points = replace(points, terms=pd.Index([term] * len(cloud)))
            if show == "both" and levels[0] & levels[1]:  # say whose "yes" each one is
                pairs = [v if isinstance(v, tuple) else (name, v) for v in points.labels]
                labels = pd.Index(pairs, dtype=object, tupleize_cols=False)
                points = replace(points, labels=labels, qualify={pair[0] for pair in pairs})
            if points.terms is not None and role and len(cloud) and points.terms.nunique() == 1:
                points = replace(points, name=points.terms[0] if points.terms[0] != term else name)
            points = replace(points, is_members=side == "rows" and not role)
            parts = [points] if points.is_members and view.hue is not None else by_term(points)
            if len(parts) > 1 and not role:
                colours[parts[0].name] = colours[name]
            layout.points += [
                replace(own, colour=colours.setdefault(own.name, max(colours.values()) + 1))
                for own in parts
            ]
    return layout


def document(problem: CAData, fit: CAFit, remarks: Sequence[str], alpha: float) -> Document:
    """Write the summary."""
    active, explained = fit.layout.active, fit.explained
    header = [("Formula", problem.formula)] if problem.formula else []
    header += [
        ("Rows", f"{len(fit.rows.labels):,}"),
        ("Columns", f"{len(fit.columns.labels):,}"),
        ("No. Observations" if problem.formula else "Table total", f"{problem.nobs:,.10g}"),
        ("Distance", _DISTANCES[fit.distance]),
        ("Normalization", normalization_name(fit.normalization).partition(" (")[0]),
        ("Total inertia", f"{fit.total_inertia:.4f}"),
    ]
    if not problem.no_test:
        test = significance.independence(problem, fit)
        header += [
            ("Chi-square", f"{test.chi2:,.3f}"),
            ("Df", f"{test.df:,}"),
            *[test.test.heading()] * problem.is_weighted,
            (
                f"Prob ({'Rao-Scott F' if problem.is_weighted else 'chi-square'})",
                pvalue_text(test.test.pvalue),
            ),
        ]
    dimensions = fit.singular_values.to_frame().assign(
        inertia=fit.singular_values**2, share=explained, cumulative=explained.cumsum()
    )
    notes, extra = [how_to_read(fit.normalization, fit.distance), COLUMN_KEY], []
    se = None
    if active.is_dense and active.values.size <= _SUMMARY_SE_CELLS:
        extra.append(Table("Row profiles", interpretation.profiles(fit.rows)))
        extra.append(Table("Column profiles", interpretation.profiles(fit.columns).T))
        if units := problem.provenance.known_units(fit.layout):
            spread = inference.value_errors(fit, units)
            dimensions.insert(1, "std err", se := spread.se)
            extra.append(Table("Singular value correlations", headed(spread.corr)))
            what = "the counts in the cells" if units.noun == "cells" else f"the {units.noun}"
            notes.append(
                f"Standard errors are by the delta method, and take {what} as independent."
            )
    tables = [Table("Dimensions", dimensions, {"share": ".1%", "cumulative": ".1%"}, 12)]
    if significance.is_cheap(problem, fit):
        tables.append(_tests(problem, fit, se, alpha))
        notes += [_INTERVALS] * (se is not None)
    for side, view in fit.sides.items():
        tables += cloud_tables(side, view.cloud, fit.total_inertia)
    guide = [
        "The map shows how each row and column differs from the average profile, which lies at "
        "the origin. Each axis shows the share of the table's inertia written on it.",
        how_to_read(fit.normalization, fit.distance),
        "Name an axis from the points that contribute most to it. Trust a point's place on the "
        "map only if its quality is high.",
    ]
    remarks = _remarks(problem, fit, remarks)
    report = Document(
        "Correspondence Analysis Results", header, tables, remarks, extra, guide, notes
    )
    return report.with_questions(problem.questions)


def _tests(problem: CAData, fit: CAFit, se: pd.Series | None, alpha: float) -> Table:
    """Tabulate the tests of the dimensions, and the intervals of their singular values."""
    tests = significance.sequential_tests(problem, fit)
    name = "chi-square" if np.isnan(tests[0].df_denom) else "F"
    table = dimension_table(tests)[["statistic", "df_num", "pvalue"]]
    table = table.set_axis([name, "df", "P (chance)"], axis=1)
    if se is not None:
        lower, upper = interval_names(alpha)
        intervals = significance.singular_value_intervals(fit, tests, se.to_numpy())
        table[lower], table[upper] = intervals.limits(alpha)
    formats = {name: ",.2f", "df": ",.4g", "P (chance)": ".3f"}
    return Table("Tests of each dimension and all later ones", table, formats, 12)


def _remarks(problem: CAData, fit: CAFit, remarks: Sequence[str]) -> list[str]:
    sampling = problem.provenance.sampling
    grouped = sampling and sampling.respondents
    units = "Errors and tests take the respondents as their units." if grouped else None
    notes = [*(sampling.notes(units) if sampling else ()), *fit.layout.notes, *remarks]
    for side in (fit.layout.rows, fit.layout.columns):
        if side.masses is not None:
            how = "to be equal" if isinstance(side.masses, str) else "to the masses given"
            notes.append(f"The {side.noun} totals were rescaled {how}.")
        if side.subset is not None:
            notes.append(
                f"A subset of the {side.noun}s is analysed, with the whole table's margins."
            )
    if not fit.layout.active.is_dense:
        notes.append(
            "The table is large and sparse: only its leading dimensions were found, so a tie with "
            "the next one would not be seen."
        )
    if fit.distance == "euclidean":
        notes.append("Under Euclidean distance a larger total moves a point farther out.")
    if problem.no_test:
        notes.append(f"There is no chi-square test: {problem.no_test}.")
    else:
        r, c = fit.solution.table.r * problem.nobs, fit.solution.table.c
        scarce = np.searchsorted(np.sort(c), 5 / r).sum() / (len(r) * len(c))
        if scarce > 0.2:
            notes.append(f"{scarce:.0%} of the expected counts are under 5: the p-value is rough.")
    found = interpretation.outliers(fit)
    if len(found):
        parts = [
            f"{side} {listing(points['label'])} on dimension {k}"
            for (k, side), points in found.groupby(["dimension", "side"])
        ]
        notes.append(
            f"Far-out points dominate an axis: {'; '.join(parts)}. To see the map without "
            "their pull, refit() makes them supplementary."
        )
    return notes


def _set_name(index: pd.Index) -> str:
    """Return the variable that a side's labels belong to, if they say."""
    if index.nlevels > 1 and index.get_level_values(0).nunique() == 1:
        return str(index[0][0])
    return str(index.name or "")
