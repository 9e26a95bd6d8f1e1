"""Fitting several numbers of classes, and keeping the one with the lowest BIC."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ....aliases import Array, Seed
from ..data import ChoiceData
from ..fit import ChoiceFit
from .mixture import Memberships, memberships_of
from .newton import MixtureMaximum, finish
from .panel import ChoicePanel, read_panel
from .request import numbers_to_fit
from .search import MixtureSearch, Summit

# Our judgement: by default, stop once so many numbers in a row have not lowered BIC. One would be
# enough if every search found the best maximum.
_PATIENCE = 2


class _Criteria(NamedTuple):
    """A row of the table that compares the numbers of classes."""

    llf: float
    parameters: int
    aic: float
    bic: float
    entropy: float
    smallest: float
    reached: int


@dataclass(frozen=True, kw_only=True)
class ClassesFit:
    """The classes that were kept, and the numbers that they were compared with.

    Attributes
    ----------
    panel : ChoicePanel
        The choices.
    maximum : MixtureMaximum
        The classes. Its log-likelihood and derivatives are in the panel's unit of weight.
    comparison : DataFrame
        The fit of each number of classes.
    n_starts : int
        How many starts each number had.
    """

    panel: ChoicePanel
    maximum: MixtureMaximum
    comparison: pd.DataFrame
    n_starts: int

    @property
    def n_classes(self) -> int:
        return len(self.maximum.mixture.log_odds)

    @property
    def classes(self) -> pd.Index:
        """The classes as the user knows them, from 1."""
        return pd.RangeIndex(1, self.n_classes + 1, name="class")

    @property
    def criteria(self) -> pd.Series:
        """The row of `comparison` that was kept."""
        return self.comparison.loc[self.n_classes]

    @property
    def memberships(self) -> Array:
        """The chance that each respondent is in each class."""
        return self.maximum.memberships.chances


def fit_classes(
    data: ChoiceData,
    pooled: ChoiceFit,
    n_classes: int | Iterable[int] | None,
    *,
    n_starts: int,
    rng: Seed,
) -> ClassesFit:
    """Search for each number of classes, and finish the best."""
    from tqdm import tqdm  # here, to keep it out of the time that `import cormodels` takes

    panel = read_panel(data, pooled)
    numbers = numbers_to_fit(panel, n_classes, n_starts)
    # Each number has a stream of its own, so its fit is the same whichever others are tried.
    seed = int(np.random.default_rng(rng).integers(2**63))
    search = MixtureSearch(panel)

    summits = {}
    rows = {}
    with tqdm(numbers, desc="Latent classes", unit="model", delay=3, leave=False) as progress:
        for number in progress:
            summit = search.best(number, n_starts, np.random.default_rng([seed, number]))
            summits[number] = summit
            rows[number] = _criteria(panel, summit, memberships_of(panel, summit.mixture))
            best = min(rows, key=lambda tried: rows[tried].bic)
            if n_classes is None and number - best >= _PATIENCE:
                break

    # Finishing can only raise the likelihood, so the best number stays the best.
    maximum = finish(panel, summits[best].mixture)
    finished = summits[best]._replace(mixture=maximum.mixture)
    rows[best] = _criteria(panel, finished, maximum.memberships)
    comparison = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="classes"))
    return ClassesFit(panel=panel, maximum=maximum, comparison=comparison, n_starts=n_starts)


def _criteria(panel: ChoicePanel, summit: Summit, memberships: Memberships) -> _Criteria:
    sizes = summit.mixture.sizes
    llf = memberships.llf * panel.weight_unit
    n_parameters = panel.n_parameters(len(sizes))
    return _Criteria(
        llf=llf,
        parameters=n_parameters,
        aic=-2 * llf + 2 * n_parameters,
        bic=-2 * llf + np.log(panel.n) * n_parameters,
        entropy=_relative_entropy(memberships.chances, panel.weights),
        smallest=sizes.min(),
        reached=summit.n_reached,
    )


def _relative_entropy(memberships: Array, weights: Array) -> float:
    """Return 1 if everyone's class is certain, and 0 if all are as likely (Ramaswamy, 1993)."""
    n_classes = memberships.shape[1]
    if n_classes == 1:
        return np.nan
    entropies = scipy.special.entr(memberships).sum(axis=1)
    return float(1 - np.average(entropies, weights=weights) / np.log(n_classes))
