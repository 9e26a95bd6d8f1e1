"""What the user asks of any plot's title, legend and font size."""

import math
from dataclasses import dataclass
from numbers import Real

from ..phrasing import show
from ..validation import check_option

# matplotlib's names for places inside the axes. Its "best" is not among them: that legend would
# move away from the labels, which move away from it.
INSIDE_PLACES = (
    "upper left",
    "upper center",
    "upper right",
    "center left",
    "center right",
    "lower left",
    "lower center",
    "lower right",
)


@dataclass(frozen=True)
class Look:
    """The arguments that every plot takes.

    Attributes
    ----------
    title : str, optional
        A title in place of the plot's own; ``""`` for none.
    legend : bool or str
        Whether there is a legend, or where it goes.
    fontsize : float, optional
        The size of the axes' titles and numbers in points, which the other sizes follow.
    """

    title: str | None = None
    legend: bool | str = True
    fontsize: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.title, str | None):
            raise ValueError(f'title must be text, or "" for none, not {show(self.title)}.')
        check_option("legend", self.legend, (True, False, "right", "below", *INSIDE_PLACES))
        if self.fontsize is not None and not _is_font_size(self.fontsize):
            raise ValueError(
                f"fontsize must be a number of points, such as 8, not {show(self.fontsize)}."
            )


def _is_font_size(size: object) -> bool:
    if isinstance(size, bool) or not isinstance(size, Real):
        return False
    return 1 <= float(size) < math.inf  # matplotlib draws no text under 1 point
