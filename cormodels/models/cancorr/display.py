"""How the results of a canonical correlation are summarised and drawn."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ...aliases import Array
from ...inference.sampling import SamplingDesign
from ...inference.tests import coefficient_formats, coefficient_table
from ...linalg import reciprocal
from ...report import Document, Outlines, Scene, Table
from ...results.dimensions import by_dimension, headed, with_dimensions
from ...results.points import frame_points
from .errors import WeightErrors
from .fit import CanCorrFit, Variates
from .inference import Tests

_FORMATS = {"Num DF": ".4g", "Den DF": ",.1f", "F Value": ".3f", "Pr > F": ".3f"}
_MUCH_LARGER = 1.3  # a 95% interval that is this much too short covers 87%
_ASSUMPTION = (
    "The F tests assume that one set is multivariate normal given the other. Roy's F is an upper "
    "bound, so its p-value is too small."
)


def _both(solution: CanCorrFit, values: Callable[[Variates], Array]) -> pd.DataFrame:
    """Stack a table of each set under a ``(set, variable)`` index."""
    labels = [
        (side, f"{name[0]}[{name[1]}]" if isinstance(name, tuple) else name)
        for side, own in (("y", solution.y), ("x", solution.x))
        for name in own.names
    ]
    index = pd.MultiIndex.from_tuples(labels, names=["set", "variable"])
    return with_dimensions(np.vstack([values(solution.y), values(solution.x)]), index)


def coefficients(
    solution: CanCorrFit, errors: WeightErrors, dim: int, alpha: float
) -> pd.DataFrame:
    """Return both sets' raw weights on one dimension, with their t tests."""
    weights, bse = _both(solution, lambda own: own.weights), np.vstack([errors.y, errors.x])
    return coefficient_table(
        weights[dim], pd.Series(bse[:, dim - 1]), solution.sampling.nobs - 1, alpha
    )


def on_tests(sampling: SamplingDesign, has_rows: bool) -> str:
    """Say what the F tests rest on."""
    if sampling.has_frequencies or not has_rows:
        return _ASSUMPTION
    return "Under sampling weights, every F test is Rao and Scott's test of Pillai's trace."


def on_errors(cov_type: str, shown: WeightErrors, delta: WeightErrors, has_rows: bool) -> str:
    """Say what the errors are, and whether the delta method's for dimension 1 are much larger."""
    if cov_type == "delta":
        note = "Standard errors are by the delta method, and include the error of both variates."
        return note + " Only sums were kept, so they take the variates as normal." * (not has_rows)
    note = "Standard errors are Stata's: they treat the other set's variate as known."
    ratio = np.nan_to_num(np.vstack(delta)[:, 0] * reciprocal(np.vstack(shown)[:, 0])).max()
    if ratio < _MUCH_LARGER:
        return note
    return (
        f"{note} Here that makes them too small, by a factor of up to {ratio:.1f}, so these "
        'intervals and tests overstate the evidence. Use cov_type="delta" (--cov-type delta).'
    )


def tests_document(tests: Tests, note: str) -> Document:
    """Write the summary of the tests."""
    sequential = tests.sequential.drop(columns="Canonical Correlation")
    tables = [
        Table("Tests of all correlations", tests.overall, _FORMATS),
        Table("Sequential tests (this dimension and all later ones)", sequential, _FORMATS),
    ]
    header = [("Dimensions", str(len(sequential)))]
    return Document("Tests of Canonical Correlations", header, tables, footnotes=[note])


def document(
    solution: CanCorrFit,
    tests: Tests,
    weights: pd.DataFrame,
    formula: str | None,
    remarks: Sequence[str],
) -> Document:
    """Write the summary."""
    rho, p, q, sampling = solution.rho, solution.x.rank, solution.y.rank, solution.sampling
    header = [("Formula", formula)] if formula else []
    header += [
        ("No. Observations", f"{sampling.nobs:,}"),
        ("Dimensions", str(len(rho))),
        ("Rank of the y set", str(q)),
        ("Rank of the x set", str(p)),
    ]
    dimensions = pd.concat([by_dimension(rho, "correlation"), solution.redundancy()], axis=1)
    loadings = headed(_both(solution, lambda own: own.loadings))
    standardized = headed(_both(solution, lambda own: own.standardized))
    tables = [
        Table("Dimensions", dimensions, most=12),
        *tests_document(tests, "").tables,
        Table("Raw weights of dimension 1", weights, coefficient_formats(weights)),
        Table("Standardized weights", standardized.iloc[:, :6]),
        Table("Loadings", loadings.iloc[:, :6]),
    ]
    extra = [
        Table("All raw weights", headed(_both(solution, lambda own: own.weights))),
        Table("Cross-loadings", loadings * rho),
    ]
    notes = list(remarks)
    if p + q < sampling.nobs and rho[0] ** 2 > 1 - 1e-12:
        notes.append("The fit is perfect: a combination of one set equals one of the other.")
    guide = [
        "Each dimension is a weighted sum of the x variables and one of the y variables, chosen "
        "to correlate as highly as they can. Name it from the loadings, which are steadier than "
        "the weights. Redundancy is the share of one set's variance that the other set explains."
    ]
    return Document("Canonical Correlation Results", header, tables, notes, extra, guide)


def scene(solution: CanCorrFit, chosen: list[int]) -> Scene:
    """Lay out the circle of correlations."""
    rho, x, y = solution.rho, solution.x, solution.y
    titles = [f"Dimension {k} (canonical correlation {rho[k - 1]:.3f})" for k in chosen]
    points = []
    for colour, (name, own, scale) in enumerate((("x set", x, 1), ("y set", y, rho))):
        terms = pd.Index([str(v[0] if isinstance(v, tuple) else v) for v in own.names])
        table = with_dimensions(own.loadings * scale, own.names)[chosen]
        points.append(frame_points(name, table, colour, set(terms), terms=terms, side=name))
    circle = [Outlines(None, np.array([[0, 0, 1, 1, 0]]), filled=False)] * (len(chosen) == 2)
    return Scene("Correlations with the x variates", titles, points, outlines=circle)
