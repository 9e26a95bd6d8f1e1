"""Results that have a map: their ``plot`` and ``explore``, and the options that the two share."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial, wraps
from typing import Any, NamedTuple, ParamSpec

import numpy as np
import pandas as pd

from ..aliases import Array, LabelChoice
from ..formula import cross, encode
from ..labels import natural_order
from ..phrasing import listing, show, suggest
from ..report import Axes, Drawing, Figure, Look, Scene, drawing, level_text, map_options
from .base import Results
from .dimensions import Dims, chosen_dimensions

# The dimensions that the menus of an interactive map offer. Our judgement: later ones are seldom
# read, and each adds a coordinate of every point to the page.
_MOST_EXPLORED = 6

# These options mean something only on some maps. The others are applied here, to any scene.
_SPECIAL_OPTIONS = ("show", "excluded", "rates")

# These are our judgement of what the legend of ``hue=`` can show.
_MOST_GROUPS = 20
_MOST_UNCUT_VALUES = 10  # a number with more is a measurement, rather than a code or a rating
_LONGEST_NAME = 20  # characters; a longer name is not repeated before each level

_CLUSTER = "cluster"  # the name of `Clusters.labels`

Keywords = ParamSpec("Keywords")


class MapOptions(NamedTuple):
    """The options that decide what a map shows, with their defaults. See `ResultsWithMap.plot`."""

    show: str | None = None
    questions: Hashable | Iterable[Hashable] | None = None
    supplementary: bool | str = True
    excluded: bool = False
    hue: Any = None
    size: str | None = None
    flip: Dims = None
    rates: str = "raw"
    measure: str | None = None  # no option itself: it holds a `hue` that names a measure


_OPTION_NAMES = tuple(name for name in MapOptions._fields if name != "measure")


def _suggests_keywords(method: Callable[Keywords, Any]) -> Callable[Keywords, Any]:
    """Refuse an unknown keyword with the nearest option, as Python does only from 3.13."""
    known = inspect.signature(method).parameters

    @wraps(method)
    def check_and_call(*args: Keywords.args, **keywords: Keywords.kwargs) -> Any:
        for name in keywords:
            if name not in known:
                hint = suggest(name, _OPTION_NAMES)
                raise TypeError(f"{method.__name__}() takes no {show(name)}. {hint}")
        return method(*args, **keywords)

    return check_and_call


class ResultsWithMap(Results):
    """Results with a map.

    A subclass writes `_n_axes` and `_scene`, and `_groups` if ``hue=`` has anything to colour.
    """

    # Those of `_SPECIAL_OPTIONS` that this class's `_scene` reads. The rest are refused.
    _special_options: tuple[str, ...] = ()

    @property
    def _n_axes(self) -> int:
        """The number of dimensions that can be drawn."""
        raise NotImplementedError

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        """Lay out the map on some dimensions, heeding only this class's `_special_options`."""
        raise NotImplementedError

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        """Return the group of each individual or row, and the groups' names."""
        raise ValueError(
            "hue= colours the individuals of an MCA or the rows of a CA. This map has none."
        )

    def _has_variable(self, name: str) -> bool:
        """Whether ``hue=`` can name a variable of the model that is called this."""
        return False

    def plot(
        self,
        *,
        show: str | None = None,
        dims: Dims = None,
        questions: Hashable | Iterable[Hashable] | None = None,
        supplementary: bool | str = True,
        excluded: bool = False,
        hue: Any = None,
        size: str | None = None,
        flip: Dims = None,
        rates: str = "raw",
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the map. One dimension is drawn as rows of dots.

        Parameters
        ----------
        show : str, optional
            For CA, ``"both"``, ``"rows"`` or ``"columns"``. For MCA, ``"both"``, ``"categories"``
            or ``"individuals"``: by default both, or the individuals under a `hue`, or the
            categories if the rows were not kept. Drawn alone, ordered categories are joined.
            For MCA, MFA and canonical correlation, ``"correlations"`` draws the numeric variables
            as arrows in the circle of correlations.
        dims : int or pair of int, optional
            The dimensions to draw; by default 1 and 2, or the only one.
        questions : str or list of str, optional
            The terms to draw; by default all.
        supplementary : bool or "only"
            Whether to draw supplementary points, which have hollow markers; or only those.
        excluded : bool
            Whether an MCA's excluded categories are drawn.
        hue : str, Series or Clusters, optional
            What colours an MCA's individuals or a CA's rows: a variable of the model, a value for
            each, or clusters. A number with many values is cut into quarters. ``"cos2"`` and
            ``"contribution"`` colour the points by that measure on the drawn axes, with a colour
            bar; an MCA then shows its categories. A variable of either name comes first.
        size : {"mass", "contribution"}, optional
            What the areas of the active points show.
        flip : int or list of int, optional
            The dimensions to reverse.
        rates : {"raw", "modified", "adjusted"}
            The shares on an MCA's axes: of the inertia, Benzécri's, or Greenacre's.
        labels : bool, int or list, optional
            Label all points, none, this many (those with most inertia on the map), or those listed,
            by label or as the map prints them. By default the main and the farthest ones. A label
            that finds no room is left off, and the title says how many.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        title : str, optional
            A title in place of the plot's own, and of its count of the labels left off. ``""``
            gives none.
        legend : bool or str
            False for none. ``"right"`` and ``"below"`` put it outside the axes, and a place such
            as ``"upper left"`` inside. By default it is at the right, or below if room is short.
        fontsize : float, optional
            The size of the axes' titles and numbers in points, which the other texts and the
            markers follow. By default the sizes are those of matplotlib's ``rcParams``.

        Returns
        -------
        matplotlib.figure.Figure
            The map, with equal units on both axes. Call its ``savefig`` to keep it.

        Examples
        --------
        >>> import cormodels as cm
        >>> data = cm.datasets.load("airline")
        >>> res = cm.conjoint("response ~ price + airline + service", data, best="A").fit()
        >>> figure = res.plot(questions=["price", "airline"], flip=2)
        >>> figure.axes[0].get_ylabel().endswith("reversed")
        True
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        view = MapOptions(
            show=show,
            questions=questions,
            supplementary=supplementary,
            excluded=excluded,
            hue=hue,
            size=size,
            flip=flip,
            rates=rates,
        )
        chosen_dims = chosen_dimensions(dims, self._n_axes)
        scene = self._scene_in_view(chosen_dims, view, shown_axes=range(len(chosen_dims)))
        return drawing.draw_map(scene, ax, labels, look=look)

    @_suggests_keywords
    def explore(
        self,
        *,
        show: str | None = None,
        dims: Dims = None,
        questions: Hashable | Iterable[Hashable] | None = None,
        supplementary: bool | str = True,
        excluded: bool = False,
        hue: Any = None,
        size: str | None = None,
        flip: Dims = None,
        rates: str = "raw",
        labels: LabelChoice = None,
    ) -> Any:
        """Draw a map to hover over, zoom and turn. Needs the ``interactive`` extra.

        A click in the legend hides a question. Of over 5,000 individuals, that many are drawn.
        The options are those of `MCAResults.plot`, which describes them in full.

        Parameters
        ----------
        show : str, optional
            The side of a CA or an MCA to draw, such as ``"rows"`` or ``"categories"``.
        dims : int or pair of int, optional
            The dimensions to begin with; by default 1 and 2, or the only one. On a plane, menus
            offer the others of the first six.
        questions : str or list of str, optional
            The terms to draw; by default all.
        supplementary : bool or "only"
            Whether to draw supplementary points; or only those.
        excluded : bool
            Whether an MCA's excluded categories are drawn.
        hue : str, Series or Clusters, optional
            What colours an MCA's individuals or a CA's rows; or ``"cos2"`` or ``"contribution"``,
            on the dimensions that the map begins with.
        size : {"mass", "contribution"}, optional
            What the areas of the active points show.
        flip : int or list of int, optional
            The dimensions to reverse.
        rates : {"raw", "modified", "adjusted"}
            The shares on an MCA's axes.
        labels : bool, int or list, optional
            Label all points, none, this many, or those listed.

        Returns
        -------
        plotly.graph_objects.Figure
            It shows in a notebook; elsewhere call its ``show`` or ``write_html``.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit(n_dims=3)
        >>> figure = res.explore(size="mass")
        >>> len(figure.data)  # the rows and the columns
        2
        """
        from ..report.interactive import plotly_figure

        view = MapOptions(
            show=show,
            questions=questions,
            supplementary=supplementary,
            excluded=excluded,
            hue=hue,
            size=size,
            flip=flip,
            rates=rates,
        )
        return plotly_figure(self._describe_map(view, dims=dims, labels=labels))

    def _describe_map(
        self, view: MapOptions, *, dims: Dims = None, labels: LabelChoice = None
    ) -> dict[str, Any]:
        """Return an interactive map as plain dicts and lists."""
        from ..report.interactive import describe_map

        chosen_dims = chosen_dimensions(dims, self._n_axes)
        offered_dims = _dimensions_to_offer(chosen_dims, self._n_axes)
        shown_axes = [offered_dims.index(dim) for dim in chosen_dims]
        scene = self._scene_in_view(offered_dims, view, shown_axes=shown_axes)
        return describe_map(scene, dims=offered_dims, shown=shown_axes, labels=labels)

    def _scene_in_view(
        self, dims: list[int], view: MapOptions, *, shown_axes: Sequence[int]
    ) -> Scene:
        """Lay out the map, and apply the options that all maps share.

        `shown_axes` are the positions in `dims` of those that are seen first.
        """
        _check_options_apply(view, self._special_options)
        view = self._with_measure(view)
        scene = self._scene(dims, view)
        scene = map_options.with_supplementary(scene, view.supplementary)
        # Areas are set first, so that leaving out a question does not change those of the rest.
        scene = map_options.with_size(scene, view.size, shown_axes)
        if view.measure is not None:
            shown_dims = [dims[axis] for axis in shown_axes]
            scene = map_options.with_shades(scene, view.measure, axes=shown_axes, dims=shown_dims)
        if view.hue is not None:
            groups, names = self._groups(view.hue)
            scene = map_options.with_hue(scene, groups, names)
        scene = map_options.with_questions(scene, view.questions)
        return flipped(scene, view.flip, dims=dims, available=self._n_axes)

    def _with_measure(self, view: MapOptions) -> MapOptions:
        """Tell a hue that names a measure from one that names groups. A variable comes first."""
        hue = view.hue
        if isinstance(hue, str) and hue in map_options.MEASURES and not self._has_variable(hue):
            return view._replace(hue=None, measure=hue)
        return view

    def _map(self, caption: str, *, show: str | None = None) -> Drawing:
        """Offer the map to a report, both as a picture and to explore."""
        return Drawing(
            caption,
            draw=partial(self.plot, show=show),
            explore=partial(self._describe_map, MapOptions(show=show)),
        )


def flipped(scene: Scene, flip: Dims, dims: Sequence[int], available: int) -> Scene:
    """Reverse the dimensions that ``flip=`` names, in a scene of `dims`.

    It may name any of the fit's `available` dimensions, whether or not the scene shows them.
    """
    if flip is None or flip is False:
        return scene
    if flip is True:  # which would otherwise pass for dimension 1
        raise ValueError("flip names the dimensions to reverse, as in flip=1 or flip=[1, 2].")
    reversed_dims = chosen_dimensions(flip, available, most=available, name="flip")
    signs = np.where(np.isin(dims, reversed_dims), -1, 1)
    return map_options.flipped(scene, signs)


def _check_options_apply(view: MapOptions, special_options: Sequence[str]) -> None:
    """Refuse an option that was changed from its default, if only other maps have it."""
    foreign_options = [name for name in _SPECIAL_OPTIONS if name not in special_options]
    defaults = MapOptions()
    for name in foreign_options:
        if getattr(view, name) != getattr(defaults, name):
            accepted = [field for field in _OPTION_NAMES if field not in foreign_options]
            raise ValueError(f"{name}= does not apply to this map. It takes {listing(accepted)}.")


def _dimensions_to_offer(chosen_dims: list[int], available: int) -> list[int]:
    """Return the dimensions that an interactive map holds. A map of one dimension has no menus."""
    if len(chosen_dims) <= 1:
        return chosen_dims
    leading_dims = range(1, min(available, _MOST_EXPLORED) + 1)
    return sorted({*chosen_dims, *leading_dims})


def hue_groups(column: pd.Series) -> tuple[Array, list[str]]:
    """Group the individuals or rows by a column. A number with many values is cut in four.

    Returns
    -------
    groups : array of shape (n_rows,)
        Each row's group, as a position in `names`.
    names : list of str
        The groups' entries in the legend, in their natural order.
    """
    name = str(column.name or "group")
    is_number = column.dtype.kind in "iuf" and name != _CLUSTER
    if is_number and column.nunique() > _MOST_UNCUT_VALUES:
        column = _in_quarters(column)

    # Crossing a single variable gives its missing values a level of their own.
    levels, codes = cross([encode(column, name)])
    occurring_codes, group_of_row = np.unique(codes, return_inverse=True)
    if len(occurring_codes) > _MOST_GROUPS:
        raise ValueError(
            f"{show(name)} has {len(occurring_codes):,} values, too many for colours; the limit is "
            f"{_MOST_GROUPS}. Combine its values into fewer groups, and pass those as hue=."
        )

    labels = levels.labels[occurring_codes]
    order = natural_order(labels)
    place_in_legend = np.argsort(order)
    prefix = _prefix(name, labels)
    names = [prefix + level_text(label) for label in labels[order]]
    return place_in_legend[group_of_row], names


def _in_quarters(column: pd.Series) -> pd.Series:
    """Cut a number at its quartiles. Each part is named by its own extremes, as in "18 to 34"."""
    quarter_of_row = pd.qcut(column.astype(float), 4, labels=False, duplicates="drop")
    extremes = column.groupby(quarter_of_row.to_numpy()).agg(["min", "max"]).astype(float)
    spans = []
    for lowest, highest in extremes.to_numpy().tolist():
        spans.append(f"{level_text(lowest)} to {level_text(highest)}")
    # A quarter may be empty, and a missing value is in none, which gives it the code -1.
    codes = extremes.index.get_indexer(quarter_of_row)
    return pd.Series(pd.Categorical.from_codes(codes, spans))


def _prefix(name: str, labels: pd.Index) -> str:
    """Return what stands before each level in the legend, such as ``"age: "``."""
    if len(name) > _LONGEST_NAME:
        return ""
    if name == _CLUSTER and isinstance(labels[0], str):
        return ""  # clusters that the user has named speak for themselves
    return f"{name}: "
