"""Class-specific analysis: the axes of some individuals, in the metric of the whole sample."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array, PerRow
from ...labels import numbered
from ...linalg import orientation
from ...notices import warn
from ...phrasing import plural
from ...report import Document, Drawing, Scene, Table
from ...results.base import Dimensional
from ...results.cloud import Cloud
from ...results.dimensions import axis_titles, headed, kept_dimensions
from ...results.hue import hue_groups
from ...results.mapped import Mapped, View
from ...results.points import COLUMN_KEY, cloud_table
from ...tables import Indicator, Valued
from ...tables.arguments import is_name
from ...tables.marks import as_marks
from .burt import Burt
from .data import MCAData
from .fit import MCAFit
from .groups import per_individual, values_of
from .individuals import Scorer
from .maps import arrows, individual_points, with_categories


@dataclass(frozen=True)
class Class:
    """A class's own fit and individuals, and the cosines between its axes and the sample's."""

    survey: MCAData
    fit: MCAFit
    individuals: Cloud
    cosines: Array
    nobs: int
    members: Array


def _members(survey: MCAData, mask: PerRow) -> Array:
    example = 'Pass a condition, such as data["sex"] == "F".'
    if mask is None or is_name(mask):
        raise ValueError(f"mask must mark the individuals of the class. {example}")
    marks = as_marks(per_individual(survey, mask, "mask"), "mask", example)
    if gaps := np.isnan(marks).sum():
        warn(
            "UNCODED",
            f"The mask is missing for {plural(gaps, 'individual')}, who are left out of the class.",
        )
    if len(members := np.flatnonzero(marks == 1)) < 2:
        raise ValueError(
            f"The class has {plural(len(members), 'row')}, too few for an axis. Widen it."
        )
    return members


def solve_class(survey: MCAData, whole: MCAFit, mask: PerRow) -> Class:
    """Take the class's own Burt table and centre, with the masses and scores of the sample."""
    members, every, categories = _members(survey, mask), survey.every_term, survey.categories
    indicator = Indicator(
        [codes[members] for codes in every.indicator.codes], every.indicator.sizes
    )
    valued = Valued(indicator, every.columns, every.numbers[members])
    given, q = survey.sampling.weights_or_ones[members], survey.n_terms
    weights = given * q / np.broadcast_to(survey.answered, len(survey.rows))[members]
    own = Burt.of(indicator.gram(weights), categories, valued.products(weights))
    mean = categories.gather(valued.totals(given[:, None]))[:, 0] * q / own.total
    burt = replace(whole.burt, p=own.p, mean=mean)
    values, standard, complete = burt.solve(whole.n_dims)
    if not len(values):
        raise ValueError("The members of the class all gave the same answers, so it has no axes.")
    kept, notes = kept_dimensions(whole.n_dims, values)
    standard = standard @ orientation(values, standard, kept)
    fit = MCAFit(burt, whole.index, values, complete, standard, whole.powers, None, notes)
    people = Scorer.of(survey, fit).fitted(only=members)
    nobs = round(given.sum()) if survey.sampling.has_frequencies else len(members)
    return Class(survey, fit, people, (standard.T * burt.c) @ whole.standard, nobs, members)


class ClassSpecificResults(Mapped, Dimensional):
    """The axes of one class, from `MCAResults.class_specific` (Le Roux and Rouanet).

    It is the principal component analysis of the class's part of the cloud. A category that is rare
    in the class, but not in the sample, does not pull an axis to itself as in an MCA of the class.

    Attributes
    ----------
    model, nobs, n_dims
    eigenvalues, explained : Series
        The class's variance on each of its axes, and that as a share of `total_inertia`.
    total_inertia : float
    individuals, categories : Cloud
        About the class's own centre, in the normalization of the fit. The categories keep the
        masses of the whole sample.
    cosines : DataFrame
        The class's axes by the sample's: near 1 or -1 where they point the same way.
    """

    def __init__(self, model: object, found: Class) -> None:
        fit, self._found = found.fit, found
        self.model, self.nobs, self.n_dims = model, found.nobs, fit.n_dims
        self.total_inertia, self.explained = fit.total_inertia, fit.explained
        self.eigenvalues = (fit.explained * fit.total_inertia).rename("eigenvalue")
        self.individuals, self.categories = found.individuals, fit.categories
        axes = numbered(fit.n_dims), numbered(found.cosines.shape[1]).rename("whole sample")
        self.cosines = pd.DataFrame(found.cosines, *axes, copy=True)

    def _explained(self) -> pd.Series:
        return self.explained

    @property
    def _n_axes(self) -> int:
        return self.n_dims

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        return hue_groups(
            values_of(self._found.survey, getattr(hue, "labels", hue)).iloc[self._found.members]
        )

    def _scene(self, dims: list[int], view: View) -> Scene:
        survey = self._found.survey
        title = f"Class-specific analysis of {self.nobs:,} individuals"
        layout = Scene(
            title, axis_titles(self.explained, dims), [individual_points(self.individuals, dims)]
        )
        with_categories(layout, survey, [self.categories], dims, join=False)
        layout.points += arrows(survey, self._found.fit, dims, supplementary=False)
        return layout

    def _document(self, alpha: float = 0.05) -> Document:
        survey = self._found.survey
        header = [
            ("No. Observations", f"{self.nobs:,} of {survey.sampling.nobs:,}"),
            ("Total inertia", f"{self.total_inertia:.4f}"),
        ]
        dimensions = pd.DataFrame({"eigenvalue": self.eigenvalues, "share": self.explained})
        tables = [
            Table("Dimensions", dimensions, {"share": ".1%"}, max(self.n_dims, 6)),
            Table("Cosines with the whole sample's axes", headed(self.cosines), ".3f"),
            cloud_table("Categories", self.categories, self.total_inertia),
        ]
        notes = [
            "Distances are those of the whole sample, and the origin is the class's mean point.",
            COLUMN_KEY,
        ]
        extra = [cloud_table("Individuals", self.individuals, self.total_inertia)]
        document = Document(
            "Class-Specific Analysis Results",
            header,
            tables,
            self._found.fit.notes,
            extra,
            footnotes=notes,
        )
        return document.with_questions(survey.questions)

    def _drawings(self) -> list[Drawing]:
        return [self._map("The class's individuals, and the categories.")]
