"""The results of a multiple factor analysis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import LabelChoice, Labels, PerRow
from ...report import Axes, Document, Drawing, Figure, Look, Report, Scene, drawing
from ...results.cross_check import CrossCheck
from ...results.dimensions import Dims, chosen_dimensions
from ...results.maps import MapOptions, flipped
from ...storage import Contents
from ...tables.arguments import find_positions, is_name
from ...tables.rows import kept_rows
from ...validation import check_option
from ..mca import MCAResults
from . import cross_check, display, interpretation, maps, saved
from .data import MFAData
from .partial import PartialScorer, as_stack, group_means, most_divided

# Our judgement of how many stars of partial points one map can show.
_MOST_INDIVIDUALS = 25
_INDIVIDUALS_OF_MANY = 8


class MFAResults(MCAResults):
    """The results of `MFA.fit`: all that `MCAResults` has, and the blocks.

    Attributes
    ----------
    model : MFA
        The model that was fitted.
    categories : Cloud
        As in MCA, a category's principal coordinate is the mean of its individuals' standardized
        scores, and a number's is its correlation with the axis. A category's mass is its share of
        the individuals times its question's weight, so the masses do not add up to 1.
    total_inertia : float
        The sum of the eigenvalues, and of the weighted blocks' inertias.

    Notes
    -----
    The eigenvalues and the individuals' principal coordinates are those of FactoMineR's ``MFA``. It
    draws a category at the mean point of its individuals, which is our principal coordinate times
    the root of the eigenvalue.

    `bootstrap` estimates the blocks' weights again in each replicate. `test_dimensions`,
    `class_specific` and the test for clusters take them as given.

    Examples
    --------
    >>> import cormodels as cm
    >>> blocks = {"value": "price + quality", "loyalty": "repurchase + tolerance"}
    >>> res = cm.mfa(blocks, cm.datasets.load("sweden")).fit()
    >>> print(res.blocks[1].round(2).to_dict())
    {'value': 0.81, 'loyalty': 0.78}
    """

    _data: MFAData

    @property
    def eigenvalues(self) -> pd.Series:
        """The inertia of every dimension. Each block adds at most 1 to it."""
        return super().eigenvalues

    @property
    def blocks(self) -> pd.DataFrame:
        """A row for each block, with its weight and its part in each axis.

        ``kind`` says whether its ``questions`` are categorical, numeric, ordinal or mixed.
        ``eigenvalue`` is the first of the block alone: that of its MCA if it is categorical, and
        else that of its PCA or FAMD. ``weight`` is the inverse, and ``inertia`` the weighted
        block's total. The columns 1, 2, ... hold its inertia on each axis, from 0 to 1, and add up
        to the eigenvalues.
        """
        return interpretation.block_table(self._data, self._fit)

    @property
    def rv(self) -> pd.DataFrame:
        """Blocks by blocks: 0 for two that are unrelated, and 1 if they arrange people alike."""
        return interpretation.rv(self._data, self._fit)

    @property
    def partial(self) -> pd.DataFrame:
        """Where each block alone puts each individual, with columns ``(block, dimension)``.

        So ``res.partial["taste"]`` is laid out as ``res.individuals.coordinates``, which is the
        mean over the blocks. For a Dask frame the table is lazy.
        """
        scorer = PartialScorer.of(self._data, self._fit)
        if self._dask_frame is not None:
            return scorer.of_dask_frame(self._dask_frame)
        mend = (
            "Fit the data as one DataFrame, or draw the groups of a question, as in "
            'plot_partial("sex").'
        )
        kept_rows(self._data.rows_in_memory, mend, "The table of partial points")
        return scorer.of_individuals()

    def contributions(self, by: str | Mapping[str, Iterable[str]] = "term") -> pd.DataFrame:
        """Return the shares that categories, questions or blocks have of each axis and the cloud.

        Parameters
        ----------
        by : {"term", "category", "block"} or dict
            A dict names other headings and lists their questions, as in `MCAResults.contributions`.

        Returns
        -------
        DataFrame
            A column for each dimension, and ``"cloud"``. Each sums to 1.

        Examples
        --------
        >>> import cormodels as cm
        >>> blocks = {"value": "price + quality", "loyalty": "repurchase + tolerance"}
        >>> res = cm.mfa(blocks, cm.datasets.load("sweden")).fit()
        >>> print(res.contributions("block")[1].round(2).to_dict())
        {'value': 0.51, 'loyalty': 0.49}
        """
        if not isinstance(by, Mapping):
            check_option("by", by, ("term", "category", "block"))
        if by == "block":
            return interpretation.contributions(self._data, self._fit)
        return super().contributions(by)

    def cross_check(self) -> CrossCheck:
        """Check the axes, the blocks' weights and the partial points in other ways.

        Returns
        -------
        CrossCheck
            Each identity, with the largest difference between its two sides.

        Examples
        --------
        >>> import cormodels as cm
        >>> blocks = {"value": "price + quality", "loyalty": "repurchase + tolerance"}
        >>> print(cm.mfa(blocks, cm.datasets.load("sweden")).fit().cross_check().ok)
        True
        """
        return cross_check.cross_check(self._data, self._fit)

    def plot_blocks(
        self,
        *,
        dims: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw each block at its inertia on two axes.

        A block near 1 on an axis has that axis for its own main dimension. One near 0 has nothing
        to do with it.

        Parameters
        ----------
        dims, labels, ax
            As in `plot`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import cormodels as cm
        >>> blocks = {"value": "price + quality", "loyalty": "repurchase + tolerance"}
        >>> figure = cm.mfa(blocks, cm.datasets.load("sweden")).fit().plot_blocks()
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        chosen = chosen_dimensions(dims, self.n_dims)
        return drawing.draw_map(
            maps.scene_of_blocks(self._data, self._fit, chosen), ax, labels, look=look
        )

    def plot_partial(
        self,
        factor: PerRow = None,
        *,
        rows: Labels = None,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Join individuals, or the mean points of groups, to where each block alone puts them.

        Parameters
        ----------
        factor : str, Series or Clusters, optional
            Draw groups: the categories of an active or supplementary term, which works on chunks
            too, or those of any variable that ``hue=`` takes in `plot`.
        rows : list of labels, optional
            The individuals to draw. By default all of up to 25, or else the 8 on whom the blocks
            differ most.
        dims, flip, labels, ax
            As in `plot`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import cormodels as cm
        >>> blocks = {"value": "price + quality", "loyalty": "repurchase + tolerance"}
        >>> res = cm.mfa(blocks, cm.datasets.load("sweden"), supplementary="satisfaction").fit()
        >>> figure = res.plot_partial("satisfaction")
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        chosen = chosen_dimensions(dims, self.n_dims)
        if factor is None:
            points, subject = self._partial_of_individuals(rows, chosen)
        elif rows is None:
            points, subject = self._partial_of_groups(factor)
        else:
            raise ValueError(
                "factor draws groups, and rows= draws individuals. Give one of them, and not both."
            )
        scene = maps.scene_of_partial_points(
            as_stack(points, chosen),
            points.index,
            subject=subject,
            blocks=self._data.blocks.names,
            fit=self._fit,
            dims=chosen,
        )
        return drawing.draw_map(flipped(scene, flip, chosen, self.n_dims), ax, labels, look=look)

    def _partial_of_individuals(self, rows: Labels, dims: list[int]) -> tuple[pd.DataFrame, str]:
        """Return the partial points of the individuals to draw, and the words for them."""
        mend = 'Draw the categories of a term, as in plot_partial("sex").'
        kept_rows(self._data.rows_in_memory, mend, "A map of individuals")
        points = self.partial
        if rows is not None:
            return points.iloc[find_positions(points.index, rows, "rows")], "individuals"
        if len(points) <= _MOST_INDIVIDUALS:
            return points, "individuals"
        divided = most_divided(as_stack(points, dims), _INDIVIDUALS_OF_MANY)
        subject = f"the {len(divided)} of {len(points):,} individuals on whom blocks differ most"
        return points.iloc[divided], subject

    def _partial_of_groups(self, factor: PerRow) -> tuple[pd.DataFrame, str]:
        """Return the mean partial points of a factor's groups, and the words for them."""
        data = self._data
        if is_name(factor):
            in_term = data.categories.index.get_level_values("term") == str(factor)
            positions = np.flatnonzero(in_term & ~data.categories.in_linear)
            if len(positions):
                points = PartialScorer.of(data, self._fit).of_categories(positions)
                return points.droplevel("term"), f"mean points by {factor}"

        codes, names = self._groups(factor)
        groups = pd.Categorical.from_codes(codes, names)
        return group_means(self.partial, groups, data.sampling.weights_or_ones), "mean points"

    # What the base classes ask for, to make the map, the summary and the exports

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        of_mca = super()._scene(dims, view)
        return maps.coloured_by_block(of_mca, self._data, self.categories, dims)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(super()._document(alpha), self._data, self._fit)

    def _contents(self) -> Contents:
        return saved.contents(super()._contents(), self._data, self._fit)

    def __report__(self, *, full: bool = True) -> Report:
        document, drawings = super().__report__(full=full)
        if full and self._data.rows_in_memory is not None:
            extra = [*document.extra, display.partial_table(self.partial)]
            document = replace(document, extra=extra)
        return Report(document, drawings)

    def _drawings(self) -> list[Drawing]:
        categories, *others = super()._drawings()
        drawings = [
            categories._replace(caption="The categories and the numbers, coloured by block."),
            Drawing("How much inertia each block gives to each axis.", self.plot_blocks),
        ]
        if self._data.rows_in_memory is not None:
            caption = "Where each block alone would put an individual."
            drawings.append(Drawing(caption, self.plot_partial))
        return drawings + others
