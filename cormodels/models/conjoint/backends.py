"""The three routes from the counts to free response scores, and each one's own results.

They share nothing after the counts, so that their agreement in `cross_check` means something.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import DesignWarning
from ...formula import category_index, pair_index
from ...inference.regression import without_first_stage
from ...linalg import PartlySparse, root_of_gram
from ...notices import warn
from ...partworths.design import Design
from ...partworths.term_coefficients import TermCoefficients
from ...report import Document, Table
from ...results.base import Results
from ...results.dimensions import (
    by_dimension,
    kept_dimensions,
    with_dimension_headings,
    with_dimensions,
)
from ..ca import CA, CAResults
from ..ca import fit as ca
from ..ca.data import CAData, Provenance
from ..ca.layout import TableLayout
from ..ca.table import LabelledTable
from ..cancorr import CanCorrResults
from ..cancorr import fit as cancorr
from .carroll import Carroll, carroll
from .data import ConjointData

NativeFit = Carroll | cancorr.CanCorrFit | ca.CAFit

_ROUNDING = 1e-12  # the relative error of a count that has been turned into a share, and back


@dataclass(frozen=True, kw_only=True)
class BackendSolution:
    """What a back end found.

    Attributes
    ----------
    native : NativeFit
        Its own record, on its own scale.
    eigenvalues : ndarray, (n_dims,)
        On the scale of squared canonical correlations.
    scores : ndarray, (n_answers, n_dims)
        The answers' scores on the common scale: mean 0 and variance 1, with divisor n.
    """

    native: NativeFit
    eigenvalues: Array
    scores: Array


def by_ccm(data: ConjointData) -> BackendSolution:
    """Solve Carroll's matrix, whose scores have a sum of squares of 1."""
    n = data.sampling.effective_n
    tables = [n * data.cross[span] for span in data.design.spans]
    native = carroll(tables, data.guide, data.design.net)
    return BackendSolution(
        native=native, eigenvalues=native.eigenvalues, scores=native.scores * np.sqrt(n)
    )


def by_cancorr(data: ConjointData) -> BackendSolution:
    """Correlate the levels' dummies with the answers' dummies."""
    native = dummy_coded(data)
    # Canonical weights are 0 for the omitted dummy, and give a variance of 1 with divisor n - 1.
    n = data.sampling.effective_n
    centred = native.y.weights - data.answer_mass @ native.y.weights
    return BackendSolution(
        native=native, eigenvalues=native.rho**2, scores=centred * np.sqrt(n / (n - 1))
    )


def by_ca(data: ConjointData) -> BackendSolution:
    """Run correspondence analysis on the concatenated table, whose inertia is a mean over terms."""
    native = ca.solve(_concatenated_table(data), guide=data.guide)
    return BackendSolution(
        native=native,
        eigenvalues=len(data.design.terms) * native.solution.singular_values**2,
        scores=native.columns.solution.standard_coordinates(native.n_dims),
    )


BACKENDS = {"cancorr": by_cancorr, "ccm": by_ccm, "ca": by_ca}


@dataclass(frozen=True, kw_only=True)
class _DummyMoments:
    """A set of columns: their names, their means, and the means of their products."""

    names: pd.Index
    means: Array
    products: Array


def dummy_coded(data: ConjointData, scores: Array | None = None) -> cancorr.CanCorrFit:
    """Correlate the levels' dummies, in `dummy_order`, with the answers' or with given `scores`."""
    if scores is None:
        mass = data.answer_mass
        y = _DummyMoments(names=data.response.labels, means=mass, products=np.diag(mass))
        cross = data.cross
        guide = data.guide
    else:
        name = pd.Index([data.response.name])
        y = _DummyMoments(names=name, means=np.zeros(1), products=np.ones((1, 1)))
        cross = data.cross @ scores
        guide = np.ones(1)
    x, cross = _level_dummies(data.design, cross)

    means = np.concatenate([x.means, y.means])
    products = np.block([[x.products, cross], [cross.T, y.products]])
    root = root_of_gram(products - np.outer(means, means), products.diagonal())
    covariances = cancorr.Covariances(
        root=PartlySparse.of(root), means=means, x_names=x.names, y_names=y.names
    )
    return cancorr.solve(covariances, data.sampling, guide)


def _level_dummies(design: Design, cross: Array) -> tuple[_DummyMoments, Array]:
    """Return the moments of the terms' columns in `dummy_order`, and `cross` with the same rows."""
    names = design.index
    means = design.mass
    products = design.joint
    basis = design.basis
    if basis is not None:  # a linear term's columns are powers, not dummies
        names = _names_with_powers(design)
        means = means @ basis
        products = basis.T @ products @ basis
        cross = basis.T @ cross

    order = dummy_order(design)
    moments = _DummyMoments(
        names=names[order], means=means[order], products=products[np.ix_(order, order)]
    )
    return moments, cross[order]


def _names_with_powers(design: Design) -> pd.Index:
    """Name the columns of `Design.basis`: each level, or each power of a linear term from 0 up."""
    names = []
    for term in design.terms:
        degree = term.linear.degree if term.linear else 0
        coefficients = TermCoefficients(term, range(degree + 1))
        names += [(term.name, label) for label in coefficients.labels()]
    return pair_index(names)


def dummy_order(design: Design) -> Array:
    """Put main effects first, so that the dummies dropped are those that tradition omits."""
    turns = []
    n_columns = []
    for term, contained_terms in zip(design.terms, design.lower, strict=True):
        turns.append(len(term.variables) if contained_terms else 0)
        n_columns.append(len(term) if term.basis is None else term.basis.shape[1])
    return np.argsort(np.repeat(turns, n_columns), kind="stable")


def _concatenated_table(data: ConjointData) -> TableLayout:
    """Lay out the concatenated table, with the margins of crossed terms as supplementary rows."""
    design = data.design
    margins = data.extra_margins
    shares = np.vstack([_net_cross(data), design.summing(margins) @ data.restricted_cross])
    counts = shares * data.sampling.total_weight
    is_whole = np.abs(counts - np.rint(counts)) < _ROUNDING * counts
    counts = np.where(is_whole, np.rint(counts), counts)

    frame = pd.DataFrame(counts, category_index([*design.terms, *margins]), data.response.labels)
    # The table goes unchecked, since cells that are net of other terms can be negative.
    layout = TableLayout.of(LabelledTable.of(frame))
    return layout.with_supplementary([margin.name for margin in margins], None)


def _net_cross(data: ConjointData) -> Array:
    """Keep of each interaction only what its cells add to their margins, laid over independence."""
    design = data.design
    table = data.restricted_cross.copy()
    for t, span in enumerate(design.spans):
        if design.lower[t]:
            root_mass = np.sqrt(design.mass[span])[:, None]
            independence = np.outer(design.mass[span], data.answer_mass)
            table[span] = independence + root_mass * design.net(t, table[span] / root_mass)
    return table


_IGNORES_THE_DESIGN = (
    "The results in .backend hold only counts, so their standard errors and tests ignore the "
    "strata and the primary sampling units. Read those of the conjoint results, which follow the "
    "design."
)


class CCMResults(Results):
    r"""Carroll's solution: the ``backend`` of ``fit(method="ccm")``.

    Attributes
    ----------
    model : Conjoint
        The model that was fitted.
    nobs : int
        The number of observations: the sum of any frequency weights, or else the rows used.
    matrix : DataFrame
        Carroll's R, categories by categories.
    eigenvalues : Series
        Those of R. In an orthogonal design they are the squared canonical correlations.
    scores : DataFrame
        The category values, whose squares sum to 1 over the observations.
    attribute_functions : DataFrame
        The mean category value at each ``(term, level)``.

    Notes
    -----
    With :math:`n_{jk}` answers of category :math:`k` at level :math:`j`, out of :math:`M`, each
    term has the matrix :math:`S_q` of :math:`(n_{jk} - n_j n_k / M) / \sqrt{n_j n_k}`. The category
    values are the eigenvectors of :math:`R = \sum_q S_q' S_q`, divided by :math:`\sqrt{n_k}`.

    Examples
    --------
    >>> import cormodels as cm
    >>> houses = cm.datasets.load("housing")
    >>> model = cm.conjoint("response ~ size + price + condition", houses, best="A")
    >>> carroll = model.fit(method="ccm").backend
    >>> print(carroll.scores[1].round(3).to_dict())
    {'A': 0.209, 'B': 0.056, 'C': -0.092, 'D': -0.287}
    """

    def __init__(self, model: object, data: ConjointData, solution: Carroll) -> None:
        answers = data.response.labels
        self.model = model
        self.nobs = data.sampling.nobs
        self.matrix = pd.DataFrame(solution.matrix, answers, answers)
        self.eigenvalues = by_dimension(solution.eigenvalues, "eigenvalue")
        self.scores = with_dimensions(solution.scores, answers)
        self.attribute_functions = with_dimensions(solution.functions, data.design.index)
        self._formula = data.formula

    def _document(self, alpha: float = 0.05) -> Document:
        return Document(
            title="Categorical Conjoint Measurement, on Carroll's Scale",
            header=[("Formula", self._formula), ("No. Observations", f"{self.nobs:,}")],
            tables=[
                Table("Dimensions", self.eigenvalues.to_frame()),
                Table("Category values", with_dimension_headings(self.scores)),
                Table("Attribute functions", with_dimension_headings(self.attribute_functions)),
            ],
            footnotes=[
                "Multiply these values by the square root of the number of observations to get the "
                "scores and part-worths of the conjoint results."
            ],
        )


def native_results(model: object, data: ConjointData, native: NativeFit) -> Any:
    """Wrap a back end's record in its public results, which only keep `model` as an attribute."""
    if isinstance(native, Carroll):
        return CCMResults(model, data, native)
    notes = []
    if data.sampling.is_complex:
        notes.append(_IGNORES_THE_DESIGN)
        warn("backend-ignores-design", _IGNORES_THE_DESIGN, category=DesignWarning)
    if isinstance(native, cancorr.CanCorrFit):
        shown = replace(native, x=native.x.without_dropped(), y=native.y.without_dropped())
        shown = replace(shown, sampling=without_first_stage(native.sampling))
        return CanCorrResults(model, shown, notes + _notes_on_ties(native.rho))
    ca_data = CAData(native.layout, Provenance())
    notes += _notes_on_ties(native.solution.singular_values)
    return CAResults(CA(ca_data), ca_data, native, notes)


def _notes_on_ties(singular_values: Array) -> list[str]:
    """Say which dimensions are tied. The conjoint fit has already given any warning."""
    _, notes = kept_dimensions(None, singular_values, warn_to=0)
    return notes
