"""The clusters of an MCA's individuals, or of a CA's rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from ..aliases import Array, Data, LabelChoice
from ..notices import keeps_warnings
from ..phrasing import listing, show, suggest
from ..report import Axes, Document, Drawing, Figure, Look, Scene, drawing
from ..results.dimensions import Dims, with_dimensions
from ..results.maps import MapOptions, ResultsWithMap
from ..results.saved import SavableResults
from ..storage import Contents
from ..validation import check_option
from . import display, saved
from .assignment import Assignment
from .clustered import Clustered
from .linkage import linkage_of_points


class Clusters(ResultsWithMap, SavableResults):
    """Clusters on the first axes, from MCA's or CA's ``cluster()``.

    They are numbered from 1, for the one with the largest share of the weight.

    Attributes
    ----------
    labels : Series
        Each individual's or row's cluster.
    sizes : Series
        Each cluster's number of individuals or rows.
    shares : Series
        Each cluster's share of their weight.
    centers : DataFrame
        Clusters by dimensions, in principal coordinates.
    explained : float
        The share of those axes' inertia that lies between clusters.
    test_values : DataFrame
        How far each cluster's share of a category, or mean of a number, is from the whole
        sample's, as a normal deviate. Those of active variables only describe the clusters.
        With strata or PSUs they are t, and the summary says what to compare them with.
    nobs : float
        The fit's number of observations.
    model : MCA or CA
        The model that was fitted.

    Notes
    -----
    Ward's tree of the principal coordinates is cut, and k-means consolidates the cut, as in
    FactoMineR's ``HCPC``. Nothing is random. Over 3,000 points are first put into as many small
    groups, which are the tree's leaves.

    If :math:`W(k)` is the inertia within :math:`k` clusters of the tree, the suggested number is
    the :math:`k` from 3 to 10 with the least :math:`W(k) / W(k - 1)`. Any cloud can be cut up, so
    read `pvalue` before taking the clusters for separate groups.

    References
    ----------
    Ward, J. H. (1963). Hierarchical grouping to optimize an objective function. *Journal of the
    American Statistical Association* 58, 236-244.

    Hennig, C. and Lin, C.-J. (2015). Flexible parametric bootstrap for testing homogeneity against
    clustering and assessing the number of clusters. *Statistics and Computing* 25, 821-833.

    Examples
    --------
    Cluster 23 attributes of juice by the brands that they are linked to:

    >>> import cormodels as cm
    >>> clusters = cm.CA(cm.datasets.load("juice")).fit().cluster(3)
    >>> clusters.sizes.to_dict()
    {1: 14, 2: 4, 3: 5}

    The brand that marks each cluster most:

    >>> clusters.test_values.idxmax().to_dict()
    {1: 'Brand 3', 2: 'Brand 1', 3: 'Brand 1'}
    """

    def __init__(
        self,
        model: object,
        nobs: float,
        clustered: Clustered,
        names: pd.Index | None = None,
    ) -> None:
        partition = clustered.partition
        marks = clustered.marks
        if names is None:
            names = pd.RangeIndex(1, partition.n_clusters + 1, name="cluster")
        self._clustered = clustered
        self._names = names

        self.model = model
        self.nobs = nobs
        self.labels = pd.Series(names[partition.labels], clustered.cloud.mass.index, name="cluster")
        self.sizes = pd.Series(partition.sizes, index=names, name="size")
        self.shares = pd.Series(partition.shares, index=names, name="share", copy=True)
        self.centers = with_dimensions(partition.centres, names)
        self.explained = partition.explained
        self.test_values = pd.DataFrame(
            marks.test_values, index=marks.index, columns=names, copy=True
        )

    @property
    def pvalue(self) -> float:
        """The chance of clusters as tight as these, if the points formed one cloud without groups.

        Above 0.05 there is no sign of separate groups. It comes from 99 simulations with a fixed
        seed, so it is never under 0.01, and it is worked out when first asked for. It allows for a
        number of clusters that was suggested, but not for several that you tried.

        The individuals of one primary sampling unit are not independent, so only one of each is
        tested. With fewer than 100 such units there is no test, and this is NaN.
        """
        return self._clustered.pvalue

    @property
    def linkage(self) -> Array:
        """Ward's tree, as ``scipy.cluster.hierarchy.linkage`` returns it.

        Its leaves are the individuals or rows, in the order of `labels`, and its heights are
        SciPy's, for weights scaled to a mean of 1. Over 3,000 points are first put into small
        groups, whose members all join at height 0.

        A cut of the tree gives the clusters from which k-means started. Some points have moved
        since, so it need not equal `labels`.

        Examples
        --------
        >>> import cormodels as cm
        >>> from scipy.cluster.hierarchy import fcluster
        >>> clusters = cm.CA(cm.datasets.load("juice")).fit().cluster(3)
        >>> fcluster(clusters.linkage, 2, criterion="maxclust").shape
        (23,)
        """
        partition = self._clustered.partition
        return linkage_of_points(partition.tree, partition.leaf_of_point)

    @property
    def typical(self) -> pd.DataFrame:
        """By ``(cluster, rank)``, the five ``member`` nearest to each centre, at a ``distance``."""
        return self._clustered.typical_members(self._names)

    def predict(self, new: Data, *, unseen: str | None = None) -> pd.Series:
        """Assign new individuals or rows to the nearest centre.

        Parameters
        ----------
        new : DataFrame
            As `MCAResults.project` or `CAResults.project_rows` takes it.
        unseen : {"raise", "passive"}, optional
            For an MCA only. By default an answer that has no category in the fit is an error.
            With ``"passive"``, its row is placed by its other answers.

        Returns
        -------
        Series
            Each row's cluster. It is lazy if `new` is a Dask frame.

        Examples
        --------
        >>> import cormodels as cm
        >>> juice = cm.datasets.load("juice")
        >>> clusters = cm.CA(juice.iloc[:20]).fit().cluster(3)
        >>> clusters.predict(juice.iloc[20:]).to_dict()
        {'Attribute 21': 3, 'Attribute 22': 1, 'Attribute 23': 2}
        """
        centres = self._clustered.partition.centres
        return Assignment(self._clustered.project, centres, self._names).predict(new, unseen=unseen)

    @keeps_warnings
    def rename(self, names: Mapping[Hashable, str]) -> Clusters:
        """Return the same clusters under names, for their labels, summary and plots.

        Parameters
        ----------
        names : dict
            The names of some or all of them, as in ``{1: "Regulars"}``.

        Returns
        -------
        Clusters
            New results, with the same warnings. These keep their old names.

        Examples
        --------
        >>> import cormodels as cm
        >>> clusters = cm.CA(cm.datasets.load("juice")).fit().cluster(3)
        >>> clusters.rename({1: "Mainstream"}).sizes.index.tolist()
        ['Mainstream', 2, 3]
        """
        return Clusters(
            model=self.model,
            nobs=self.nobs,
            clustered=self._clustered,
            names=_renamed(self._names, names),
        )

    def plot(
        self,
        *,
        kind: str = "map",
        dims: Dims = None,
        size: str | None = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        show: str | None = None,
        questions: Hashable | Iterable[Hashable] | None = None,
        supplementary: bool | str | None = None,
        excluded: bool | None = None,
        hue: Any = None,
        rates: str | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the clusters on the map, or the top of their tree.

        Parameters
        ----------
        kind : {"map", "tree"}
            The points in principal coordinates, or Ward's tree with its cut. The tree takes no
            other option but `ax`, `title`, `legend` and `fontsize`.
        dims : int or pair of int, optional
            The dimensions to draw; by default 1 and 2, or the only one.
        size : {"mass", "contribution"}, optional
            What the areas of the points show.
        flip : int or list of int, optional
            The dimensions to reverse.
        labels : bool, int or list, optional
            The points to label, as in `MCAResults.plot`.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        hue : {"cos2", "contribution"}, optional
            A measure to colour the points by. The markers then tell the clusters apart.
        show, questions, supplementary, excluded, rates
            The other options of `MCAResults.plot`, which do not apply to this map.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The map or the tree. Each cluster has the same colour in both.

        Examples
        --------
        >>> import cormodels as cm
        >>> clusters = cm.CA(cm.datasets.load("juice")).fit().cluster(3)
        >>> figure = clusters.plot(kind="tree")
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        check_option("kind", kind, ("map", "tree"))
        for_map: dict[str, Any] = {
            "show": show,
            "questions": questions,
            "supplementary": supplementary,
            "excluded": excluded,
            "hue": hue,
            "rates": rates,
            "dims": dims,
            "size": size,
            "flip": flip,
            "labels": labels,
        }
        options = {name: value for name, value in for_map.items() if value is not None}
        if kind == "map":
            return super().plot(ax=ax, title=title, legend=legend, fontsize=fontsize, **options)

        if options:
            raise ValueError(
                f"{listing(options)} is for the map, and not for the tree. Leave it out, or pass "
                'kind="map".'
            )
        branches, cut_height = display.top_of_tree(self._clustered.partition)
        return drawing.tree(
            branches, cut=cut_height, names=display.titles(self._names), ax=ax, look=look
        )

    @property
    def _n_axes(self) -> int:
        return self._clustered.partition.n_dims

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        return display.scene(self._clustered, self._names, dims)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._clustered, self._names)

    def _contents(self) -> Contents:
        return saved.contents(self._clustered, self._names, self.nobs)

    def _document_to_save(self) -> Document:
        document = super()._document_to_save()
        without_individuals = self._clustered.without_individuals
        if without_individuals is None:
            return document
        return without_individuals(display.without_typical_members(document))

    def _drawings(self) -> list[Drawing]:
        draw_tree = partial(self.plot, kind="tree")
        return [
            self._map("The clusters, on the first axes."),
            Drawing("A long stem marks a cluster that stands apart.", draw_tree),
        ]


def _renamed(old_names: pd.Index, changes: Mapping[Hashable, str]) -> pd.Index:
    """Check the argument of `Clusters.rename`, and return every cluster's name after it."""
    if not isinstance(changes, Mapping):
        raise ValueError('names must be a dict, as in {1: "Regulars"}.')
    for name in changes:
        if name not in old_names:
            raise ValueError(f"There is no cluster {show(name)}. {suggest(name, old_names)}")

    new_names = pd.Index([changes.get(name, name) for name in old_names], name="cluster")
    if new_names.has_duplicates:
        repeated = new_names[new_names.duplicated()]
        raise ValueError(f"Two clusters are called {listing(repeated)}. Rename one.")
    return new_names
