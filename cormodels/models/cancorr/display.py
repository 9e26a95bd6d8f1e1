"""How the results of a canonical correlation are summarised and drawn."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...inference.sampling import SamplingDesign
from ...inference.tests import coefficient_formats, coefficient_table
from ...linalg import reciprocal
from ...phrasing import listing, option
from ...report import UNIT_CIRCLE, Document, Points, Scene, Table
from ...results.dimensions import by_dimension, with_dimension_headings, with_dimensions
from ...results.display import layer_of_frame
from ...validation import check_option
from .data import CanCorrData, SetRows
from .fit import PERFECT_SQUARED_CORRELATION, CanCorrFit
from .inference import CorrelationTests
from .standard_errors import WeightErrors, weight_errors

_TEST_FORMATS = {"Num DF": ".4g", "Den DF": ",.1f", "F Value": ".3f", "Pr > F": ".3f"}
# Our judgement of what fits a screen. The weights of every dimension are in the exports.
_MOST_DIMENSIONS_AS_ROWS = 12
_MOST_DIMENSIONS_AS_COLUMNS = 6

# Errors that are too small by this factor are worth a note: a 95% interval then covers 87%.
_MUCH_TOO_SMALL = 1.3
# The errors that show this are only for advice, which is not worth a slow pass over the rows. Our
# judgement: with more rows × columns than this, those of normal theory will do.
_MOST_CELLS_FOR_ADVICE = 1_000_000

_GUIDE = (
    "Each dimension is a weighted sum of the x variables and one of the y variables, chosen "
    "to correlate as highly as they can. Name it from the loadings, which are steadier than "
    "the weights. Redundancy is the share of one set's variance that the other set explains."
)


# Tables


def coefficients(
    solution: CanCorrFit, errors: WeightErrors, *, dim: int, alpha: float
) -> pd.DataFrame:
    """Return both sets' raw weights on one dimension, counted from 1, with their t tests."""
    weights = _both_sets(solution, x=solution.x.weights, y=solution.y.weights)[dim]
    standard_errors = _both_sets(solution, x=errors.x, y=errors.y)[dim]
    sampling = solution.sampling
    df = sampling.df if sampling.is_complex else sampling.nobs - 1
    return coefficient_table(weights, standard_errors, df, alpha)


def _both_sets(solution: CanCorrFit, *, x: Array, y: Array) -> pd.DataFrame:
    """Stack a table of each set, y first as in a formula, under a ``(set, variable)`` index."""
    labels = [("y", _in_one_piece(name)) for name in solution.y.names.tolist()]
    labels += [("x", _in_one_piece(name)) for name in solution.x.names.tolist()]
    index = pd.MultiIndex.from_tuples(labels, names=["set", "variable"])
    return with_dimensions(np.vstack([y, x]), index)


def _in_one_piece(name: Hashable) -> Hashable:
    """Write conjoint's ``(term, level)`` as ``term[level]``, and leave any other name alone."""
    if isinstance(name, tuple):
        return f"{name[0]}[{name[1]}]"
    return name


def _test_tables(tests: CorrelationTests) -> list[Table]:
    sequential = tests.sequential.drop(columns="Canonical Correlation")
    return [
        Table("Tests of all correlations", tests.overall, _TEST_FORMATS),
        Table("Sequential tests (this dimension and all later ones)", sequential, _TEST_FORMATS),
    ]


# Notes


def note_on_tests(sampling: SamplingDesign, data: CanCorrData | None) -> str:
    """Say what the F tests rest on. Conjoint's back end has no `data`, and so no weighted test."""
    if sampling.is_simple or data is None:
        return (
            "The F tests assume that one set is multivariate normal given the other. Roy's F is an "
            "upper bound, so its p-value is too small, and the other tests are safer."
        )
    grounds = "the sampling design" if sampling.is_complex else "sampling weights"
    return (
        f"Under {grounds}, every F test is Rao and Scott's test of Pillai's trace, which allows "
        "for how the sample was drawn."
    )


def note_on_errors(
    solution: CanCorrFit, rows: SetRows | None, *, cov_type: str, errors: WeightErrors
) -> str:
    """Say what the `errors` of dimension 1 are, and whether the delta method's are much larger."""
    if cov_type != "conditional":
        note = "Standard errors are by the delta method, and include the error of both variates."
        if rows is None:
            note += (
                " The fit kept only sums and not the rows, so these errors take the variates as "
                "normal."
            )
        return note

    note = "Standard errors are Stata's: they treat the other set's variate as known."
    if solution.sampling.is_complex:
        note = "Standard errors are linearised, and treat the other set's variate as known."
    ratio = _largest_understatement(solution, rows, errors)
    if ratio < _MUCH_TOO_SMALL:
        return note
    cause = (
        f"{note} Here that makes them too small, by a factor of up to {ratio:.1f}, so these "
        "intervals and tests overstate the evidence."
    )
    return cause + " Use " + option("cov_type", "delta") + "."


def _largest_understatement(
    solution: CanCorrFit, rows: SetRows | None, conditional: WeightErrors
) -> float:
    """Return the largest ratio of the delta method's error to Stata's, on dimension 1."""
    is_large = solution.sampling.n_rows * solution.total_rank > _MOST_CELLS_FOR_ADVICE
    if is_large and not solution.sampling.is_complex:  # normal theory knows nothing of PSUs
        rows = None
    delta = weight_errors(solution, rows, cov_type="delta", n_dims=1)
    ratios = np.vstack(delta)[:, 0] * reciprocal(np.vstack(conditional)[:, 0])
    return np.nan_to_num(ratios).max()


def notes_on_data(sampling: SamplingDesign, data: CanCorrData | None) -> list[str]:
    """Account for the units of dates, and for the rows and their weights."""
    notes = []
    if data is not None and data.time_factors:
        notes.append(
            f"{listing(data.time_factors)} holds dates or durations, which are counted in days."
        )
    basis = None
    if data is None and not sampling.has_frequencies:
        basis = f"Errors and tests here use Kish's effective n = {sampling.effective_n:,.1f}."
    return notes + sampling.notes(basis)


def _notes_on_fit(solution: CanCorrFit) -> list[str]:
    """Point out a correlation of 1, unless too few rows force it, which has its own warning."""
    has_enough_rows = solution.total_rank < solution.sampling.nobs
    if has_enough_rows and solution.rho[0] ** 2 > PERFECT_SQUARED_CORRELATION:
        return [
            "The fit is perfect: a weighted sum of one set equals a weighted sum of the other. "
            "Check whether a variable is in both sets, or was computed from the other set."
        ]
    return []


# Summaries


def tests_document(tests: CorrelationTests, note: str) -> Document:
    """Write the summary of the tests."""
    return Document(
        title="Tests of Canonical Correlations",
        header=[("Dimensions", str(len(tests.sequential)))],
        tables=_test_tables(tests),
        footnotes=[note],
    )


def document(
    solution: CanCorrFit,
    *,
    tests: CorrelationTests,
    first_weights: pd.DataFrame,
    formula: str | None,
    notes: Sequence[str],
) -> Document:
    """Write the summary. `first_weights` are the `coefficients` of dimension 1."""
    x = solution.x
    y = solution.y
    correlations = by_dimension(solution.rho, "correlation")
    dimensions = pd.concat([correlations, solution.redundancy()], axis=1)
    raw_weights = with_dimension_headings(_both_sets(solution, x=x.weights, y=y.weights))
    standardized = with_dimension_headings(
        _both_sets(solution, x=x.standardized_weights, y=y.standardized_weights)
    )
    loadings = with_dimension_headings(_both_sets(solution, x=x.loadings, y=y.loadings))
    return Document(
        title="Canonical Correlation Results",
        header=_header(solution, formula),
        tables=[
            Table("Dimensions", dimensions, most_rows=_MOST_DIMENSIONS_AS_ROWS),
            *_test_tables(tests),
            Table("Raw weights of dimension 1", first_weights, coefficient_formats(first_weights)),
            Table("Standardized weights", standardized.iloc[:, :_MOST_DIMENSIONS_AS_COLUMNS]),
            Table("Loadings", loadings.iloc[:, :_MOST_DIMENSIONS_AS_COLUMNS]),
        ],
        notes=[*notes, *_notes_on_fit(solution)],
        extra=[
            Table("All raw weights", raw_weights),
            Table("Cross-loadings", loadings * solution.rho),
        ],
        guide=[_GUIDE],
    )


def _header(solution: CanCorrFit, formula: str | None) -> list[tuple[str, str]]:
    header = [
        ("No. Observations", f"{solution.sampling.nobs:,}"),
        ("Dimensions", str(len(solution.rho))),
        ("Rank of the y set", str(solution.y.rank)),
        ("Rank of the x set", str(solution.x.rank)),
    ]
    if formula:
        header.insert(0, ("Formula", formula))
    return header


# The circle of correlations


def scene(solution: CanCorrFit, dims: list[int]) -> Scene:
    """Lay out every variable's correlations with the x variates, on dimensions counted from 1."""
    x_loadings = with_dimensions(solution.x.loadings, solution.x.names)
    y_loadings = with_dimensions(solution.y.loadings, solution.y.names)
    return scene_of_loadings(x_loadings, y_loadings, solution.rho, dims)


def scene_of_loadings(
    x_loadings: pd.DataFrame, y_loadings: pd.DataFrame, rho: Array, dims: list[int]
) -> Scene:
    """Lay out the same from each set's correlations with its own variates."""
    titles = [f"Dimension {dim} (canonical correlation {rho[dim - 1]:.3f})" for dim in dims]
    y_cross_loadings = y_loadings * rho
    points = [
        _points_of_set("x set", x_loadings[dims], colour=0),
        _points_of_set("y set", y_cross_loadings[dims], colour=1),
    ]
    outlines = []
    if len(dims) > 1:
        outlines.append(UNIT_CIRCLE)
    return Scene("Correlations with the x variates", titles, points, outlines=outlines)


def _points_of_set(title: str, correlations: pd.DataFrame, *, colour: int) -> Points:
    """Make a layer of one set's columns, in which a level is always labelled with its term."""
    terms = pd.Index([_term_of(name) for name in correlations.index])
    details = {"cos²": (correlations**2).to_numpy}
    return layer_of_frame(
        title, correlations, colour, qualify=set(terms), terms=terms, side=title, details=details
    )


def _term_of(name: Hashable) -> str:
    """Return the term of conjoint's ``(term, level)``, or else the name of the column."""
    if isinstance(name, tuple):
        return str(name[0])
    return str(name)


def as_shown(scene: Scene, show: str | None) -> Scene:
    """Draw the variables as points, or as the arrows of a circle of correlations."""
    if show is None:
        return scene
    check_option("show", show, ("correlations",))
    return replace(scene, points=[replace(layer, arrows=True) for layer in scene.points])
