"""The respondents' own utilities, and the market that they make."""

import numpy as np
import pandas as pd

from ..aliases import Data, PerRow, Seed
from ..notices import keeps_warnings
from ..report import Document, Drawing
from ..results.bootstrap import Bootstrap
from ..results.saved import SavableResults
from ..storage import Contents
from ..tables.frames import as_frame
from . import display, share_intervals
from .holdout import Holdout, predict_answers
from .market import FIRST_CHOICE, Rule
from .posterior import population_table
from .sample import warn_of_test_for_groups
from .saved import individual_contents
from .segments import Segments, cluster
from .simulator import MarketSimulator
from .utilities import IndividualUtilities, with_gaps


class IndividualResults(MarketSimulator, SavableResults):
    """Every respondent's own fit, from the ``individual()`` of conjoint or choice results.

    After choices, or with ``shrink=True``, the part-worths are posterior means from hierarchical
    Bayes, in the units of the pooled fit. Otherwise each respondent is fitted alone, on scored
    answers with mean 0 and variance 1, so that their part-worths can be compared. A respondent who
    could not be fitted is NaN throughout, and is left out of every average, share and segment.

    Attributes
    ----------
    model : Conjoint or Choice
        The model of the pooled fit.
    nobs : int
        Its number of observations.
    scale : str
        How the answers were scored; ``"logit"`` for choices.
    part_worths : DataFrame
        Respondents by ``(term, level)``.
    rsquared : Series
        For choices, McFadden's.
    status : Series
        Fitted: ``"ok"``, ``"perfect by construction"`` (too few profiles for the freedom of the
        scale), ``"perfect order"`` (an ordinal fit that is perfect, and so not unique) or
        ``"not converged"``. Not fitted: ``"no answers"``, ``"constant answers"``,
        ``"design too small"`` (their profiles cannot identify the model) or ``"no association"``.
    weights : Series
        How much each respondent counts in averages and shares.
    converged : bool
        Whether the sampler converged; for respondents who were fitted alone, whether all did.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> ratings = pd.DataFrame({
    ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
    ...     "brand": ["A", "A", "B", "B"] * 3,
    ...     "price": [10, 20] * 6,
    ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
    ... })
    >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
    >>> each = model.fit(scale="metric").individual()
    >>> each.part_worths["brand", "A"].round(2).to_dict()
    {'Ann': 0.91, 'Bob': 0.39, 'Cy': -0.79}
    >>> each.importance.idxmax(axis=1).to_dict()
    {'Ann': 'brand', 'Bob': 'price', 'Cy': 'brand'}
    """

    _respondents: IndividualUtilities

    def __init__(self, model: object, nobs: int, respondents: IndividualUtilities) -> None:
        super().__init__(respondents)
        self.model = model
        self.nobs = nobs
        self.rsquared = pd.Series(
            respondents.rsquared, respondents.people, name="rsquared", copy=True
        )
        if respondents.posterior is None:
            self.converged = not (respondents.status == "not converged").any()
        else:
            self.converged = respondents.posterior.draws.convergence.is_good

    @property
    def population(self) -> pd.DataFrame:
        """The mean and the standard deviation of each part-worth in the population.

        The rows are ``(term, level)``. The columns are ``mean`` and ``sd``, and the limits of their
        95% credible intervals: ``mean_lower``, ``mean_upper``, ``sd_lower`` and ``sd_upper``. Use
        this ``sd`` to say how much people differ, since their shrunk `part_worths` vary less than
        their tastes do. Ratings need ``shrink=True``.
        """
        posterior = self._respondents.require_posterior("population")
        attributes = self._respondents.attributes
        return population_table(posterior, np.eye(attributes.width)[:-1], attributes.index)

    @property
    def rlh(self) -> pd.Series:
        """Each respondent's root likelihood, after choices.

        It is the geometric mean of the chances that their `part_worths` give to what they chose.
        A perfect fit has 1, and equal chances among four alternatives have 0.25.
        """
        respondents = self._respondents
        rlh = respondents.require_choice_fit("rlh").rlh
        return pd.Series(with_gaps(rlh, respondents.is_fitted), respondents.people, name="rlh")

    @property
    def near_random(self) -> pd.Series:
        """True for each respondent whose choices fit no better than random clicking would.

        Their choices are at least as likely to come from clicking at random as from a member of
        the fitted population. Some careful respondents are marked too, and the summary says about
        how many. One who could not be fitted is not marked.
        """
        respondents = self._respondents
        marks = np.zeros(len(respondents.people), bool)
        marks[respondents.is_fitted] = respondents.require_choice_fit("near_random").is_near_random
        return pd.Series(marks, respondents.people, name="near_random")

    @property
    def response_scores(self) -> pd.DataFrame:
        """Respondents by categories; NaN for an answer that the respondent never gave."""
        return self._respondents.answers.scores().set_axis(self._respondents.people)

    @keeps_warnings
    def bootstrap(
        self,
        products: Data,
        n_reps: int = 1000,
        *,
        rule: str = FIRST_CHOICE,
        weights: PerRow = None,
        exponent: float = 1.0,
        units: str = "scores",
        rng: Seed = None,
    ) -> Bootstrap:
        """Draw replicates of the shares of `simulate`, for their intervals.

        The replicates vary with who was asked, and with the doubt about each one's utilities.

        Parameters
        ----------
        products, rule, weights, exponent, units
            As in `simulate`.
        n_reps : int
            The number of replicates.
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        Bootstrap
            With ``shares``: see its ``conf_int()``.

        Notes
        -----
        Each replicate weights the respondents afresh, by the Bayesian bootstrap. After hierarchical
        Bayes it also takes another draw of their utilities. For respondents who were fitted alone,
        noise pulls the shares towards each other, and the replicates are corrected for that by
        simulation-extrapolation.

        With ``psu`` or ``strata``, Rao and Wu's bootstrap of the primary sampling units takes the
        place of the Bayesian one.

        References
        ----------
        Rubin, D. B. (1981). The Bayesian bootstrap. *Annals of Statistics* 9, 130-134.

        Cook, J. R. and Stefanski, L. A. (1994). Simulation-extrapolation estimation in parametric
        measurement error models. *Journal of the American Statistical Association* 89, 1314-1328.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> products = pd.DataFrame({"brand": ["A", "B"], "price": [20, 10]}, ["ours", "theirs"])
        >>> intervals = each.bootstrap(products, n_reps=200, rng=0).shares.conf_int()
        >>> intervals.index.tolist()
        ['ours', 'theirs']
        """
        coded = self._respondents.code_market(products)
        how = Rule(rule, weights, exponent, units)
        replicates = share_intervals.bootstrap(self._respondents, coded, how, n_reps, rng)
        return Bootstrap(self.model, self.nobs, replicates)

    @keeps_warnings
    def segment(self, n_segments: int, *, rng: Seed = None) -> Segments:
        """Cluster the respondents by their part-worths, with the best of 20 runs of k-means.

        Parameters
        ----------
        n_segments : int
            The number of segments.
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        Segments
            Their members and mean part-worths, and a test of whether there are groups at all.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> segments = each.segment(2, rng=0)
        >>> segments.labels.tolist()
        [1, 1, 2]
        >>> segments.part_worths["brand", "A"].round(2).tolist()
        [0.65, -0.79]
        """
        labels = cluster(self._respondents.comparable.points, n_segments, rng)
        if n_segments > 1:  # a single segment is not tested
            warn_of_test_for_groups(self._respondents.sampling)
        return Segments(self.model, self.nobs, self._respondents, labels)

    @keeps_warnings
    def holdout(self, data: Data, *, groups: PerRow = None) -> Holdout:
        """Check the utilities against answers that were left out of the fit.

        Parameters
        ----------
        data : DataFrame
            Hold-out rows, with the columns of the fitted data.
        groups : str or array_like, optional
            The respondent of each row; by default the column that the model used.

        Returns
        -------
        Holdout
            The hit rate, correlation and error, beside those of the pooled fit.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> later = pd.DataFrame({
        ...     "id": ["Ann", "Ann", "Bob", "Bob", "Cy", "Cy"],
        ...     "brand": ["A", "B"] * 3,
        ...     "price": [20, 10] * 3,
        ...     "rating": [7, 3, 4, 6, 2, 9],
        ... })
        >>> check = each.holdout(later)
        >>> print(f"{check.hit_rate:.0%}, and {check.pooled['hit_rate']:.0%} by the pooled fit")
        100%, and 67% by the pooled fit
        """
        predictions = predict_answers(self._respondents, as_frame(data), groups)
        return Holdout(self.model, self._respondents, predictions)

    def _contents(self) -> Contents:
        return individual_contents(self._respondents, nobs=self.nobs, converged=self.converged)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._respondents, alpha)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("A long line marks a level on which respondents disagree.", self.plot)]
