"""Carroll's categorical conjoint measurement, on his own scale."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...common.dimensions import by_dimension, headed, with_dimensions
from ...common.results import Results
from ...linalg import leading_eigen, orientation
from ...report import Document, Table

if TYPE_CHECKING:
    from .model import Conjoint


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

    def __init__(self, model: Conjoint) -> None:
        self.model, self.nobs = model, model._sample.nobs
        design, labels, total = model._design, model._response.labels, model._sample.n
        counts, n_j, n_k = total * model._cross, total * design.mass, total * model._mass
        deviations = (counts - np.outer(n_j, n_k) / total) / np.sqrt(np.outer(n_j, n_k))
        blocks = [design.net(q, deviations[span]) for q, span in enumerate(design.spans)]
        matrix = np.sum([block.T @ block for block in blocks], axis=0)

        values, vectors = leading_eigen(matrix)
        standard = vectors / np.sqrt(model._mass)[:, None]
        vectors = vectors @ orientation(np.sqrt(values), standard, len(values), model._guide)
        functions = np.vstack(blocks) @ vectors / np.sqrt(n_j)[:, None]
        self.matrix = pd.DataFrame(matrix, labels, labels)
        self.eigenvalues = by_dimension(values, "eigenvalue")
        self.scores = with_dimensions(vectors / np.sqrt(n_k)[:, None], labels)
        self.attribute_functions = with_dimensions(functions, design.index)

    def _document(self) -> Document:
        return Document(
            "Categorical Conjoint Measurement, on Carroll's Scale",
            [("Formula", self.model.formula), ("No. Observations", f"{self.nobs:,}")],
            [
                Table("Dimensions", self.eigenvalues.to_frame()),
                Table("Category values", headed(self.scores)),
                Table("Attribute functions", headed(self.attribute_functions)),
            ],
            ["Multiply by the root of the number of observations for the common scale."],
        )
