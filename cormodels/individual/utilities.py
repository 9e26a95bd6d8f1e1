"""Each respondent's part-worths, whichever model found them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..aliases import Array, Data, PerRow
from ..formula import factors_of
from ..inference.sampling import SamplingDesign
from ..partworths.attributes import Attributes
from ..partworths.importance import Importance
from ..partworths.item_scores import ItemScorer, require_scorer
from ..partworths.profiles import Profiles
from ..partworths.together import InRows
from ..phrasing import Wording, listing, option
from ..tables.arguments import aligned, as_weights
from ..validation import check_option
from .comparable import Comparable
from .offers import StudyColumns, one_market, warn_of_unused_names
from .possible import dummy_sets, warn_of_impossible
from .posterior import PopulationTastes, Posterior

SHRINK = Wording("individual(shrink=True)", "--shrink")
SEE_STATUS = Wording(
    "In the results, .status says who they are.",
    "A workbook from --report gives each one's status.",
)
UTILITY_GUIDE = (
    "A part-worth is what a level adds to a profile's utility, against the average of its term, in "
    "standard deviations of the scored response. Higher is preferred. Compare differences between "
    "levels; importance depends on the range of levels that the study offered."
)
LOGIT_GUIDE = (
    "A part-worth is what a level adds to the log odds of being chosen, against the average of its "
    "term. Compare differences between levels; importance depends on the range of levels offered."
)


def explain_none(attributes: Attributes) -> str:
    """Say how to read the utility of choosing nothing, which depends on where any slopes start."""
    explanation = (
        '"(none)" is the utility of choosing nothing. A product is preferred to nothing if its '
        "part-worths add up to more than that."
    )
    numbers = [factor.name for factor in factors_of(attributes.terms) if factor.degree]
    if not numbers:
        return explanation
    return (
        f"{explanation} In that sum, a slope is multiplied by the product's whole value of "
        f'{listing(numbers)}, counted from 0. That is why "(none)" may lie far from the other '
        "part-worths."
    )


class HeldOut(NamedTuple):
    """New answers, as a model has read them from a frame. Each field has an item per answer.

    Attributes
    ----------
    rows : ndarray
        The position in the frame of the row that it comes from.
    profiles : Profiles
        The product that it is about.
    liking : ndarray
        A number that rises with the liking that it shows; NaN where there is no answer.
    numbers : ndarray, optional
        The answer in its own units, if it has any.
    tasks : ndarray, optional
        The task within which it is compared with others. By default that is its respondent.
    """

    rows: Array
    profiles: Profiles
    liking: Array
    numbers: Array | None = None
    tasks: Array | None = None


class AnswerReader(Protocol):
    """What only the model knows: how its answers read."""

    def read(self, frame: pd.DataFrame, attributes: Attributes, person: Array) -> HeldOut:
        """Code new answers. `person` holds the position of each row's respondent."""

    def scores(self) -> pd.DataFrame:
        """Return each respondent's score for each answer."""


class FittingErrors(Protocol):
    """The errors in the coefficients of respondents who were each fitted alone."""

    @property
    def are_known(self) -> bool:
        """Whether most respondents gave enough answers to show how noisy those are."""

    def draw(self, rng: np.random.Generator) -> Array:
        """Return random errors of that size, as fitted respondents by coefficients."""


class RootLikelihoods(NamedTuple):
    """How well each fitted respondent's choices fit, against clicking at random."""

    rlh: Array  # the geometric mean of the chances of what they chose
    rlh_at_random: Array  # the same under equal chances
    is_near_random: Array
    near_random_by_chance: float  # the share of careful respondents who would be marked


class AnsweredRows(NamedTuple):
    """The rows of a fit: their labels, their respondents, and a code for each answer."""

    labels: pd.Index
    person: Array
    answer: Array


class Line(NamedTuple):
    """From utilities to the answers' own units: ``answer = origin + unit * utility``.

    Each is one number for all respondents, or an array with a number for each.
    """

    origin: Any
    unit: Any


class Pooled(NamedTuple):
    """The fit of all respondents together."""

    coefficients: Array  # the intercept last
    importance: Array  # of each attribute
    line: Line | None = None


def check_units(units: str, is_affine: bool) -> None:
    """Refuse the answers' units where utilities are not a multiple of them."""
    check_option("units", units, ("scores", "response"))
    if units == "response" and not is_affine:
        needs = 'units="response" needs ratings that were fitted with ' + option("scale", "metric")
        raise ValueError(needs + ". These utilities are in other units.")


def with_gaps(values: Array, is_fitted: Array) -> Array:
    """Spread the fitted respondents' rows among all respondents, with NaN for the others."""
    of_everyone = np.full((len(is_fitted), *values.shape[1:]), np.nan)
    of_everyone[is_fitted] = values
    return of_everyone


def fitted_alone_error(what: str) -> ValueError:
    """Make the refusal of something that only hierarchical Bayes gives."""
    cause = (
        f"{what} comes from the model of the population that hierarchical Bayes fits, but here "
        "each respondent was fitted alone. "
    )
    return ValueError(cause + "Use " + SHRINK + ".")


@dataclass(frozen=True, kw_only=True)
class RespondentTastes:
    """Every respondent's part-worths, with all that the simulator needs, and none of their answers.

    A fit gives these, and so does a saved file. Each writes `voters` and `population`.

    Attributes
    ----------
    attributes : Attributes
        The terms, which say what each coefficient stands for.
    level_codes : sequence of ndarray
        For each term, the level of every product that was shown.
    shown_values : mapping
        The values of each column that the formula only computes with, as in ``log(price)``.
    coefficients : ndarray, (respondents, coefficients)
        The intercept is last. The row of a respondent who could not be fitted is NaN.
    status : Series
        Whether each respondent was fitted, or why not. Its index names the respondents.
    weights : ndarray, (respondents,)
        How much each counts in averages and shares.
    scale : str
        How the answers were scored; ``"logit"`` for choices.
    study_columns : StudyColumns
        What tells rows of the study from a list of products.
    direction_doubt : str or None
        Why higher may not mean preferred, as the rest of a sentence that begins with a purpose.
    line : Line, optional
        What turns utilities into the answers' own units.
    is_affine : bool
        Whether that line is exact, and not only the best fit to free scores.
    has_none : bool
        Whether respondents may choose nothing, whose utility is 0.
    item_scorer : ItemScorer, optional
        What turns coefficients into scores that sum to 100, after MaxDiff.
    """

    attributes: Attributes
    level_codes: Sequence[Array]
    shown_values: Mapping[Hashable, list[Any]]
    coefficients: Array
    status: pd.Series
    weights: Array
    scale: str
    study_columns: StudyColumns
    direction_doubt: str | None
    line: Line | None = None
    is_affine: bool = False
    has_none: bool = False
    item_scorer: ItemScorer | None = None

    @property
    def people(self) -> pd.Index:
        """The labels of all respondents, whether fitted or not."""
        return self.status.index

    @cached_property
    def is_fitted(self) -> Array:
        return ~np.isnan(self.coefficients[:, 0])

    @cached_property
    def fitted_coefficients(self) -> Array:
        """The rows of `coefficients` that are not NaN."""
        return self.coefficients[self.is_fitted]

    @cached_property
    def importance(self) -> Importance:
        """The attributes that were varied, which share the importance."""
        return Importance.of(self.attributes, InRows(self.level_codes))

    @cached_property
    def own_importance(self) -> pd.DataFrame:
        """Each attribute's share of the summed ranges, as respondents by attributes."""
        shares = self.importance.shares(self.coefficients.T).T
        return pd.DataFrame(shares, self.people, self.importance.index)

    def item_scores(self) -> pd.DataFrame:
        """Return MaxDiff's scores, as respondents by items."""
        scorer = require_scorer(self.item_scorer)
        scores = with_gaps(scorer.scores(self.fitted_coefficients), self.is_fitted)
        return pd.DataFrame(scores, self.people, scorer.items)

    @property
    def voters(self) -> Array:
        """The draws by respondents by coefficients that shares are averaged over."""
        raise NotImplementedError

    def population(self, what: str) -> PopulationTastes:
        """Return the model of the population, or refuse `what` needs it."""
        raise NotImplementedError

    def market_of(self, products: Data, *, shows_labels: bool = True) -> pd.DataFrame:
        """Return the user's products, with a warning if they cannot be one market."""
        if shows_labels:
            warn_of_unused_names(products, self.attributes, self.study_columns)
        offers = one_market(products, self.study_columns)
        warn_of_impossible(dummy_sets(self.importance), offers)
        return offers

    def code_market(self, products: Data, *, shows_labels: bool = True) -> Profiles:
        """Do the same, and code them."""
        return self.attributes.code(self.market_of(products, shows_labels=shows_labels))

    def line_in(self, units: str) -> Line:
        """Return, as columns, what turns the fitted respondents' utilities into these units."""
        check_units(units, self.is_affine)
        if units == "scores" or self.line is None:
            return Line(0, 1)
        origins = np.broadcast_to(self.line.origin, len(self.is_fitted))
        unit_sizes = np.broadcast_to(self.line.unit, len(self.is_fitted))
        return Line(origins[self.is_fitted, None], unit_sizes[self.is_fitted, None])

    def mass(self, weights: PerRow = None) -> Array:
        """Return the weights of the fitted respondents, summing to 1; by default the model's."""
        if weights is None:
            weights = self.weights
        if isinstance(weights, str):
            raise ValueError(
                "weights takes a value for each respondent, and not the name of a column. Pass "
                f"data.groupby({self.people.name!r})[{weights!r}].first()."
            )
        if isinstance(weights, pd.Series | dict):
            # These are matched by label, so they may leave out those who were not fitted.
            of_fitted = as_weights(aligned(weights, self.people[self.is_fitted], "weights"))
        else:
            of_everyone = as_weights(aligned(weights, self.people, "weights"))
            of_fitted = of_everyone[self.is_fitted]
        if not of_fitted.any():
            raise ValueError("Every fitted respondent has weight 0. Give some of them weight.")
        return of_fitted / of_fitted.sum()

    def require_direction(self, purpose: str) -> None:
        """Refuse a purpose that needs to know which answers are best, if that is in doubt."""
        if self.direction_doubt:
            raise ValueError(purpose + " " + self.direction_doubt)


@dataclass(frozen=True, kw_only=True)
class IndividualUtilities(RespondentTastes):
    """Every respondent's fit, with what the summary, intervals, segments and hold-outs need too.

    Attributes
    ----------
    rsquared : ndarray, (respondents,)
        How well each one's answers fit.
    comparable : Comparable
        The fitted respondents as points, for segments.
    pooled : Pooled
        The fit of all together, as a baseline.
    answers : AnswerReader
        The model's way of reading new answers.
    formula : str
        The model's formula.
    groups : label or None
        The column that names the respondents, if one does.
    notes : sequence of str
        Remarks for the summaries.
    sampling : SamplingDesign
        How the answers were sampled.
    posterior : Posterior, optional
        The draws, after hierarchical Bayes.
    errors : FittingErrors, optional
        The errors of the coefficients, if each respondent was fitted alone.
    choice_fit : RootLikelihoods, optional
        How well the answers fit, if they are choices.
    fitted_to : AnsweredRows, optional
        The rows of the fit, so that they are noticed if they come back as hold-outs.
    """

    rsquared: Array
    comparable: Comparable
    pooled: Pooled
    answers: AnswerReader
    formula: str
    groups: Hashable
    notes: Sequence[str]
    sampling: SamplingDesign
    posterior: Posterior | None = None
    errors: FittingErrors | None = None
    choice_fit: RootLikelihoods | None = None
    fitted_to: AnsweredRows | None = None

    @property
    def voters(self) -> Array:
        """The draws by respondents by coefficients that shares are averaged over.

        Posterior means agree more than people do, and would exaggerate the leader's share.
        """
        if self.posterior is None:
            return self.fitted_coefficients[None]
        return self.posterior.voters

    def population(self, what: str) -> PopulationTastes:
        """Return the model of the population, or refuse `what` needs it."""
        return self.require_posterior(what).population

    @property
    def guide(self) -> list[str]:
        """The paragraphs of a report that say how to read these part-worths."""
        return [LOGIT_GUIDE if self.scale == "logit" else UTILITY_GUIDE]

    def require_posterior(self, what: str) -> Posterior:
        """Return the draws, or refuse `what` needs them."""
        if self.posterior is None:
            raise fitted_alone_error(what)
        return self.posterior

    def require_choice_fit(self, what: str) -> RootLikelihoods:
        """Return the fit of the choices, or refuse `what` needs it."""
        if self.choice_fit is None:
            raise ValueError(
                f"{what} describes the fit of choices, but these utilities come from ratings. To "
                "see how well each respondent's ratings are fitted, use rsquared."
            )
        return self.choice_fit
