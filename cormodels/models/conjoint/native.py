"""Each back end's own results, on its own scale."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ...report import Document, Table
from ...results.base import Results
from ...results.dimensions import by_dimension, headed, kept_dimensions, with_dimensions
from ..ca import CA, CAResults
from ..ca.data import CAData, Provenance
from ..cancorr import CanCorrResults
from ..cancorr.fit import CanCorrFit
from .backends import Native
from .carroll import Carroll
from .data import ConjointData


class CCMResults(Results):
    r"""Carroll's solution: the ``backend`` of ``fit(method="ccm")``.

    Attributes
    ----------
    model, nobs
    matrix : DataFrame
        Carroll's R, categories by categories.
    eigenvalues : Series
    scores : DataFrame
        The category values, whose squares sum to 1 over the observations.
    attribute_functions : DataFrame
        The mean category value at each ``(term, level)``.

    Notes
    -----
    With :math:`n_{jk}` answers of category :math:`k` at level :math:`j`, out of :math:`M`, each
    term has the matrix :math:`S_q` of :math:`(n_{jk} - n_j n_k / M) / \sqrt{n_j n_k}`. The category
    values are the eigenvectors of :math:`R = \sum_q S_q' S_q`, divided by :math:`\sqrt{n_k}`.
    """

    def __init__(self, model: object, study: ConjointData, found: Carroll) -> None:
        self.model, self.nobs, self._formula = model, study.sampling.nobs, study.formula
        labels = study.response.labels
        self.matrix = pd.DataFrame(found.matrix, labels, labels)
        self.eigenvalues = by_dimension(found.eigenvalues, "eigenvalue")
        self.scores = with_dimensions(found.scores, labels)
        self.attribute_functions = with_dimensions(found.functions, study.design.index)

    def _document(self, alpha: float = 0.05) -> Document:
        header = [("Formula", self._formula), ("No. Observations", f"{self.nobs:,}")]
        tables = [
            Table("Dimensions", self.eigenvalues.to_frame()),
            Table("Category values", headed(self.scores)),
            Table("Attribute functions", headed(self.attribute_functions)),
        ]
        note = "Multiply by the root of the number of observations for the common scale."
        return Document(
            "Categorical Conjoint Measurement, on Carroll's Scale", header, tables, footnotes=[note]
        )


def native_results(model: object, study: ConjointData, native: Native) -> Any:
    """Give a back end's record its public face."""
    if isinstance(native, Carroll):
        return CCMResults(model, study, native)
    if isinstance(native, CanCorrFit):
        shown = replace(native, x=native.x.without_dropped(), y=native.y.without_dropped())
        return CanCorrResults(model, shown, kept_dimensions(None, native.rho, warn_to=0)[1])
    problem = CAData(native.layout, Provenance())
    notes = kept_dimensions(None, native.solution.values, warn_to=0)[1]
    return CAResults(CA(problem), problem, native, notes)
