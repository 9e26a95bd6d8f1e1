"""How many axes a clustering uses, where the user asks for other than those of the map."""

from ..aliases import Array
from ..exceptions import DesignWarning
from ..linalg import tied_groups
from ..notices import warn
from ..phrasing import option, plural


def axes_to_cluster(n_dims: int, values: Array) -> tuple[int, list[str]]:
    """Return `n_dims`, or the number of singular `values` if that is less, with any note.

    Tied axes may be turned among themselves. That changes no distance, unless only some are used.
    """
    rank = len(values)
    if n_dims > rank:
        return rank, [f"The data have only {plural(rank, 'dimension')}, and all are used."]
    for tied in tied_groups(values):
        if tied.start < n_dims < tied.stop:
            warn(
                "clusters-on-part-of-a-tie",
                f"Dimensions {tied.start + 1} to {tied.stop} are tied: they are equally strong, so "
                "it is arbitrary which of them the clusters use.",
                mend="To use all of them, cluster with " + option("n_dims", tied.stop) + ".",
                category=DesignWarning,
            )
    return n_dims, []
