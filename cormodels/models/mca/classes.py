"""Class-specific analysis: the axes of some individuals, in the metric of the whole sample."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, PerRow
from ...labels import numbered
from ...notices import warn
from ...phrasing import plural
from ...report import Document, Drawing, Scene, Table
from ...results.base import ResultsWithScree
from ...results.cloud import Cloud, with_signs
from ...results.dimensions import axis_titles, with_dimension_headings
from ...results.display import COLUMN_KEY, cloud_table
from ...results.flipping import ReversibleResults
from ...results.maps import MapOptions, hue_groups
from ...tables.arguments import is_name
from ...tables.marks import as_marks
from .burt import Burt
from .data import MCAData
from .display import FEWEST_DIMENSIONS_LISTED
from .fit import MCAFit, keep_axes
from .groups import per_individual, values_of
from .individuals import Scorer
from .maps import add_categories, arrows, has_variable, individual_points


@dataclass(frozen=True, kw_only=True)
class ClassAnalysis:
    """A class's own axes and individuals."""

    fit: MCAFit
    individuals: Cloud
    members: Array  # their positions among the sample's individuals
    nobs: int
    cosines: Array  # the class's axes by the sample's


def solve_class(data: MCAData, whole: MCAFit, mask: PerRow) -> ClassAnalysis:
    """Find the axes of the individuals that a mask marks, given the fit of the `whole` sample."""
    members = _members(data, mask)
    burt = _burt_of_class(data, whole.burt, members)
    axes = burt.solve(whole.n_dims)
    if not len(axes.eigenvalues):
        raise ValueError(
            "The members of the class all gave the same answers, so it has no axes. Use a "
            "condition that takes in more people."
        )

    standard, notes = keep_axes(axes, whole.n_dims)
    fit = MCAFit(
        burt=burt,
        index=whole.index,
        known_eigenvalues=axes.eigenvalues,
        is_complete=axes.is_complete,
        standard=standard,
        powers=whole.powers,
        notes=notes,
    )
    nobs = len(members)
    if data.sampling.has_frequencies:
        nobs = round(data.sampling.weights_or_ones[members].sum())
    return ClassAnalysis(
        fit=fit,
        individuals=Scorer.of(data, fit).fitted(only=members),
        members=members,
        nobs=nobs,
        cosines=(standard.T * burt.active_mass) @ whole.standard,
    )


def _members(data: MCAData, mask: PerRow) -> Array:
    """Return the positions of the individuals that a mask marks."""
    example = 'Pass a condition, such as data["sex"] == "F".'
    if mask is None or is_name(mask):
        raise ValueError(f"mask must mark the individuals of the class. {example}")
    marks = as_marks(per_individual(data, mask, "mask"), "mask", example)

    n_unknown = np.isnan(marks).sum()
    if n_unknown:
        warn(
            "mask-has-gaps",
            f"The mask is missing for {plural(n_unknown, 'individual')}, who are left out of the "
            "class.",
        )
    members = np.flatnonzero(marks == 1)
    if len(members) < 2:
        raise ValueError(
            f"The class has {plural(len(members), 'row')}, too few for an axis. Use a condition "
            "that takes in more people."
        )
    return members


def _burt_of_class(data: MCAData, whole: Burt, members: Array) -> Burt:
    """Take the class's own table and centre, with the masses and ordinal scores of the sample."""
    with_numbers = data.every_term.take(members)

    column_weights = data.column_weights
    row_weights = data.sampling.weights_or_ones[members]
    counting_weights = row_weights * column_weights.total / data.row_totals_at(members)
    of_class = data.burt_of(
        with_numbers.indicator.gram(counting_weights), with_numbers.products(counting_weights)
    )

    # This is not `of_class.mean`, since a number has mean 0 only in the whole sample.
    sums = data.categories.gather(with_numbers.totals(row_weights[:, None]))[:, 0]
    mean = column_weights.of_column * sums * column_weights.total / of_class.total
    return replace(whole, proportions=of_class.proportions, mean=mean)


class ClassSpecificResults(ReversibleResults, ResultsWithScree):
    """The axes of one class, from `MCAResults.class_specific` (Le Roux and Rouanet).

    It is the principal component analysis of the class's part of the cloud. A category that is rare
    in the class, but not in the sample, does not pull an axis to itself as in an MCA of the class.

    Attributes
    ----------
    model : MCA
        The model that was fitted.
    nobs : int
        The number of observations in the class.
    n_dims : int
        How many dimensions the clouds keep.
    eigenvalues, explained : Series
        The class's variance on each of its axes, and that as a share of `total_inertia`.
    total_inertia : float
        The class's variance about its own centre, over all dimensions.
    individuals, categories : Cloud
        About the class's own centre, in the normalization of the fit. The categories keep the
        masses of the whole sample.
    cosines : DataFrame
        The class's axes by the sample's: near 1 or -1 where they point the same way.

    References
    ----------
    Le Roux, B. and Rouanet, H. (2010). *Multiple Correspondence Analysis*. Quantitative
    Applications in the Social Sciences, 163. Sage.
    """

    def __init__(self, model: object, data: MCAData, analysis: ClassAnalysis) -> None:
        fit = analysis.fit
        self.model = model
        self.nobs = analysis.nobs
        self.n_dims = fit.n_dims
        self.total_inertia = fit.total_inertia
        self.explained = fit.explained
        self.eigenvalues = (fit.explained * fit.total_inertia).rename("eigenvalue")
        self.individuals = analysis.individuals
        self.categories = fit.categories
        self.cosines = pd.DataFrame(
            analysis.cosines,
            index=numbered(fit.n_dims),
            columns=numbered(analysis.cosines.shape[1]).rename("whole sample"),
            copy=True,
        )
        self._data = data
        self._analysis = analysis

    def _explained(self) -> pd.Series:
        return self.explained

    def _with_signs(self, signs: Array) -> Self:
        analysis = self._analysis
        turned = replace(
            analysis,
            fit=replace(analysis.fit, standard=analysis.fit.standard * signs),
            individuals=with_signs(analysis.individuals, signs),
            cosines=analysis.cosines * signs[:, None],
        )
        return type(self)(self.model, self._data, turned)

    @property
    def _n_axes(self) -> int:
        return self.n_dims

    def _has_variable(self, name: str) -> bool:
        return has_variable(self._data, name)

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        hue = getattr(hue, "labels", hue)  # clusters stand for their labels
        of_sample = values_of(self._data, hue)
        return hue_groups(of_sample.iloc[self._analysis.members])

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        title = f"Class-specific analysis of {self.nobs:,} individuals"
        layout = Scene(title, axis_titles(self.explained, dims))
        layout.points.append(individual_points(self.individuals, dims))
        add_categories(layout, self._data, self.categories, dims=dims, join_ordered=False)
        layout.points += arrows(self._data, self._analysis.fit, dims, supplementary=False)
        return layout

    def _document(self, alpha: float = 0.05) -> Document:
        header = [
            ("No. Observations", f"{self.nobs:,} of {self._data.sampling.nobs:,}"),
            ("Total inertia", f"{self.total_inertia:.4f}"),
        ]
        dimensions = pd.DataFrame({"eigenvalue": self.eigenvalues, "share": self.explained})
        most_dimensions = max(self.n_dims, FEWEST_DIMENSIONS_LISTED)
        tables = [
            Table("Dimensions", dimensions, {"share": ".1%"}, most_dimensions),
            Table(
                "Cosines with the whole sample's axes", with_dimension_headings(self.cosines), ".3f"
            ),
            cloud_table("Categories", self.categories, self.total_inertia),
        ]
        footnotes = [
            "Distances are measured as in the whole sample, and the centre of the map is the mean "
            "point of the class.",
            COLUMN_KEY,
        ]
        return Document(
            title="Class-Specific Analysis Results",
            header=header,
            tables=tables,
            notes=self._analysis.fit.notes,
            extra=[cloud_table("Individuals", self.individuals, self.total_inertia)],
            footnotes=footnotes,
        ).with_questions(self._data.wordings)

    def _drawings(self) -> list[Drawing]:
        return [self._map("The class's individuals, and the categories.")]
