"""Who made which choices, and how much each respondent counts.

A class is drawn once for each respondent, so the respondents are the independent observations.
Their number is the n of BIC::

    the weights are                         the likelihood counts a respondent    n is
    absent                                  once                                  the respondents
    frequencies, one for each respondent    as that many people                   their sum
    frequencies that differ between tasks   once, with some tasks repeated        the respondents
    sampling weights                        by their weight, scaled to sum to n   Kish's size
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ....aliases import Array, Matrix
from ....individual.sample import design_of_respondents
from ....individual.weights import as_observations, split_weights
from ....inference.sampling import SamplingDesign
from ....phrasing import option
from ..data import ChoiceData
from ..fit import ChoiceFit
from ..likelihood import Offers


@dataclass(frozen=True, kw_only=True)
class ChoicePanel:
    """A study's tasks, by respondent.

    Attributes
    ----------
    data : ChoiceData
        The tasks.
    pooled : ChoiceFit
        Their fit as one class. Every class has the free parameters of its basis.
    people : Index, (everyone,)
        The respondents, as the data name them.
    is_fitted : ndarray of bool, (everyone,)
        Who has a task with more than one alternative. Elsewhere "respondents" are only these.
    person : ndarray of int, (tasks,)
        Who made each choice, among everyone.
    repeats : ndarray, (tasks,)
        How many times each task counts in its respondent's likelihood.
    weights : ndarray, (respondents,)
        The respondents' weights. Those that are not 0 have a mean of 1, so that no tolerance
        depends on their unit.
    n : float
        The number of independent respondents that they stand for.
    """

    data: ChoiceData
    pooled: ChoiceFit
    people: pd.Index
    is_fitted: Array
    person: Array
    repeats: Array
    weights: Array
    n: float

    @property
    def n_counted(self) -> int:
        """The number of respondents who have any weight."""
        return int(np.count_nonzero(self.weights))

    @property
    def weight_unit(self) -> float:
        """The number of respondents that a weight of 1 stands for."""
        return self.n / self.n_counted

    @property
    def needs_sandwich(self) -> bool:
        """Whether the likelihood is no true one, so that its curvature does not give the errors."""
        sampling = self.data.sampling
        return sampling.has_sampling_weights or sampling.is_complex or self.data.has_dependent_picks

    def design(self, among: Array | slice = slice(None)) -> SamplingDesign:
        """Return the strata and PSUs of a complex sample, for all the respondents or for some."""
        people = np.flatnonzero(self.is_fitted)[among]
        return design_of_respondents(self.data.sampling, self.weights[among], people)

    @property
    def size(self) -> int:
        """The number of free parameters in one class."""
        return len(self.pooled.parameters)

    @cached_property
    def summing(self) -> Matrix:
        """The sparse matrix, respondents by tasks, that sums each one's tasks with repeats."""
        n_tasks = len(self.person)
        places = (self.person, np.arange(n_tasks))
        everyone = scipy.sparse.csr_array((self.repeats, places), (len(self.people), n_tasks))
        return everyone[np.flatnonzero(self.is_fitted)]

    @property
    def n_comparisons(self) -> float:
        """The number of alternatives that respondents with any weight rejected, with repeats."""
        n_rejected = np.bincount(self.data.layout.task) - 1
        return float((self.summing @ n_rejected)[self.weights > 0].sum())

    def offers(self) -> Offers:
        """Gather the tasks that count, in the form that the search's likelihood takes."""
        layout = self.data.layout
        counts = self.repeats > 0
        rows = np.flatnonzero(counts[layout.task])
        columns = self.data.design_matrix[rows] @ self.pooled.basis.coefficients
        return Offers(
            columns=columns,
            task=np.unique(layout.task[rows], return_inverse=True)[1],
            chosen=layout.chosen[rows],
            respondent=np.unique(self.person[counts], return_inverse=True)[1],
            repeats=self.repeats[counts],
        )

    def n_parameters(self, n_classes: int) -> int:
        """Count the classes' parameters, and their sizes, which sum to 1."""
        return n_classes * self.size + n_classes - 1


def read_panel(data: ChoiceData, pooled: ChoiceFit) -> ChoicePanel:
    """Group the tasks by respondent, and split their weights."""
    sampling = data.sampling
    if sampling.respondents is None:
        raise ValueError(
            "Latent classes are classes of respondents, and need to know who made each choice. "
            "Name their column with " + option("groups") + "."
        )
    person = sampling.respondents.codes
    people = sampling.respondents.labels
    split = split_weights(
        sampling.weights_or_ones, person, len(people), are_frequencies=sampling.has_frequencies
    )
    # A task with a single alternative says nothing of anyone's class.
    repeats = np.where(np.bincount(data.layout.task) > 1, split.answers, 0)
    is_fitted = np.bincount(person, repeats, len(people)) > 0

    weights = split.respondents[is_fitted]
    if sampling.has_sampling_weights:
        weights = as_observations(weights)
    return ChoicePanel(
        data=data,
        pooled=pooled,
        people=people,
        is_fitted=is_fitted,
        person=person,
        repeats=repeats,
        weights=weights / weights[weights > 0].mean(),
        n=float(weights.sum()),
    )
