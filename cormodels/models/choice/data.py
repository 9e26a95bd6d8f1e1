"""What a choice model is fitted to: tasks, their alternatives' attributes, and who chose."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array, Data, Matrix, PerRow
from ...exceptions import FormulaError
from ...formula import (
    Factor,
    Term,
    as_written,
    check_linear,
    encode,
    factors_of,
    get_column,
    warn_of_misreadings,
    with_shared_parts,
)
from ...heuristics.applicability import columns_naming_alternatives
from ...heuristics.tasks import Fillers
from ...heuristics.valence import valence
from ...heuristics.weights import WeightedRows
from ...individual.offers import StudyColumns, insert_none
from ...inference.sampling import SamplingDesign
from ...limits import check_size
from ...notices import warn
from ...partworths.attributes import Attributes
from ...partworths.centring import Centring
from ...partworths.counted import (
    CountedTerms,
    check_crossed_levels,
    count_terms,
    values_computed_with,
)
from ...partworths.diagnostics import (
    has_several_slopes,
    warn_of_computed_columns,
    warn_of_far_origins,
    warn_of_slips,
    warn_of_spellings,
)
from ...partworths.importance import Importance
from ...partworths.item_scores import ItemScorer
from ...partworths.profiles import Profiles
from ...partworths.traits import constant_within
from ...phrasing import listing, option, show
from ...tables import SamplingArguments, Source, select
from ...tables.arguments import named_columns
from ...tables.diagnostics import (
    warn_of_choices,
    warn_of_codes_in_levels,
    warn_of_measurements,
    warn_of_rescaled_codes,
    warn_of_spelt_gaps,
    warn_of_weights,
)
from ...tables.gathering import encode_unpacked
from ...tables.limits import check_usable, check_varies
from ...tables.marks import parse_mark
from ...tables.plan import parse_two_sided
from ...tables.preparation import SamplingColumns, prepare_rows
from ...validation import Default
from .answers import read_fitted_tasks
from .chunks import check_tasks_are_whole, gather_tasks
from .layout import TaskLayout, number_tasks
from .marks import marking_columns
from .picks import NEVER, AnsweredTasks, ExpandedTasks, expand
from .rows import TaskArguments, is_plain_number

# Our judgement: each step of the fit decomposes a dense matrix of this order, which is 200 MB.
_MOST_COEFFICIENTS = 5000
_MOST_TERMS = _MOST_COEFFICIENTS // 2  # a categorical term has at least two levels
_INSPECTED_ROWS = 500  # to see which columns name the alternatives
_HIGHEST_DEGREE = 2  # of linear(): a slope and a square


@dataclass(frozen=True, kw_only=True)
class ChoiceData:
    """The complete tasks of a study.

    Rankings and best-worst answers are held as their `picks`: `layout`, `sampling` and
    `design_matrix` then describe a task of the logit for each pick. See `as_asked` for the user's.

    Attributes
    ----------
    formula : str
        As the user wrote it.
    arguments : TaskArguments
        How the tasks were read.
    layout : TaskLayout
        The alternatives, task by task. Every array of alternatives is in this order.
    counted : CountedTerms
        The terms, and the levels of those alternatives that are products.
    shown_values : mapping
        The values of each column that the formula only computes with, as in ``log(price)``.
    columns : DataFrame
        The columns that the formula uses, and any that name the alternatives, for elasticities.
        Its index holds the positions of the products' rows in the user's frame.
    index : Index, (alternatives,)
        The label of each alternative's row.
    sampling : SamplingDesign
        The weights and the respondents. Its rows are the tasks.
    groups : label or None
        The column that names the respondents, if one does.
    notes : sequence of str
        Remarks for the summary.
    questions : mapping
        The text of each attribute's question, where the data have one.
    answered : AnsweredTasks
        The tasks as they were asked, with their answers.
    asked_sampling : SamplingDesign
        The weights and the respondents of those tasks.
    picks : ExpandedTasks or None
        Where each task of `layout` comes from, if the tasks were expanded.
    """

    formula: str
    arguments: TaskArguments
    layout: TaskLayout
    counted: CountedTerms
    shown_values: Mapping[Hashable, list[Any]]
    columns: pd.DataFrame
    index: pd.Index
    sampling: SamplingDesign
    groups: Hashable
    notes: Sequence[str]
    questions: Mapping[str, str]
    answered: AnsweredTasks
    asked_sampling: SamplingDesign
    picks: ExpandedTasks | None = None

    @cached_property
    def as_asked(self) -> "ChoiceData":
        """The same study with each task and each alternative once, and no utility negated."""
        if self.picks is None:
            return self
        _, first_places = np.unique(self.picks.source, return_index=True)
        return _rearranged(self, first_places, self.answered.layout, self.asked_sampling, None)

    def expanded(self, worst_from: str) -> "ChoiceData":
        """Return the study with a task for each pick."""
        picks = expand(self.answered, worst_from)
        sampling = _sampling_of_picks(self.asked_sampling, picks.asked_task)
        return _rearranged(self.as_asked, picks.source, picks.layout, sampling, picks)

    @property
    def asked_task(self) -> Array:
        """For each task of `layout`, the task that the respondent was asked."""
        if self.picks is None:
            return np.arange(len(self.weights))
        return self.picks.asked_task

    @property
    def has_dependent_picks(self) -> bool:
        """Whether a best and a worst are fitted as independent, though they must differ."""
        return self.arguments.worst is not None and self.arguments.worst_from == "all"

    @cached_property
    def item_scorer(self) -> ItemScorer | None:
        """What turns coefficients into MaxDiff's scores, if the model has any."""
        if self.arguments.worst is None:
            return None
        sizes = np.bincount(self.answered.layout.task)
        has_choice = sizes > 1
        weights = self.asked_sampling.weights_or_ones[has_choice]
        return ItemScorer.of(self.importance, float(np.average(sizes[has_choice], weights=weights)))

    @cached_property
    def weights(self) -> Array:
        """Each task's weight."""
        return self.sampling.weights_or_ones

    @cached_property
    def has_none(self) -> bool:
        """Whether respondents could choose nothing."""
        return bool(self.layout.is_none.any())

    @property
    def study_columns(self) -> StudyColumns:
        """What tells rows of this study from a list of products."""
        arguments = self.arguments
        return StudyColumns(
            occasion=named_columns(self.groups, arguments.task),
            none=arguments.none if isinstance(arguments.none, Factor) else None,
            available=arguments.available if isinstance(arguments.available, Factor) else None,
            padding=arguments.available if isinstance(arguments.available, Fillers) else None,
        )

    @cached_property
    def attributes(self) -> Attributes:
        """The terms, with those parts of them whose own effects the choices cannot show."""
        constant = _without_own_effect(self.counted, self.layout)
        traits = []
        for levels in self.counted.levels:
            names = [variable.name for variable in levels.variables if variable.name in constant]
            if names:
                traits.append(levels.margin(*names))
        return Attributes(self.counted.terms, self.counted.levels, traits)

    @cached_property
    def importance(self) -> Importance:
        """The attributes that were varied, which share the importance."""
        if self.picks is not None:  # so that a long ranking weighs no more in a trait's average
            return self.as_asked.importance
        task = self.layout.task[~self.layout.is_none]
        traits = self._traits(task)
        return Importance.of_rows(self.attributes, self.counted.codes, traits, self.weights[task])

    def _traits(self, task: Array) -> list[str]:
        """Name the variables that describe the chooser, given the task of each product."""
        respondents = self.sampling.respondents
        # Against "none", an attribute that all of a task's products share still sways the choice.
        if self.has_none and respondents is not None:
            return constant_within(self.counted, respondents.codes[task])
        return constant_within(self.counted, task)

    @cached_property
    def profiles(self) -> Profiles:
        """Every alternative, as the coefficients that make up its utility."""
        is_none = self.layout.is_none
        products = self.attributes.of_codes(self.counted.codes, self.index[~is_none])
        return insert_none(products, is_none, self.index)

    @cached_property
    def centring(self) -> Centring:
        """The columns that are fitted, in which every number is measured from its middle."""
        return Centring(self.attributes)

    @cached_property
    def codes_of_alternatives(self) -> Sequence[Array]:
        """Each alternative's level in each term. That of a "none" is 0, and means nothing."""
        if not self.has_none:
            return self.counted.codes
        is_product = ~self.layout.is_none
        by_term = []
        for of_products in self.counted.codes:
            codes = np.zeros(len(is_product), of_products.dtype)
            codes[is_product] = of_products
            by_term.append(codes)
        return by_term

    def multipliers(self, alternatives: slice = slice(None)) -> Array:
        """Return what multiplies these alternatives' rows: 0 for "none", -1 in a worst pick."""
        multipliers = 1.0 - self.layout.is_none[alternatives]
        if self.picks is not None:
            multipliers[self.picks.is_worst[self.layout.task[alternatives]]] *= -1
        return multipliers

    def design_rows(self, alternatives: slice) -> Matrix:
        """Return some rows of the `design_matrix`, without making the others."""
        codes = [of_term[alternatives] for of_term in self.codes_of_alternatives]
        profiles = self.centring.profiles(codes, self.index[alternatives])
        values = profiles.values * self.multipliers(alternatives)[:, None]
        return profiles._replace(values=values).matrix(self.attributes.width)

    @cached_property
    def design_matrix(self) -> Matrix:
        """The centred columns as a sparse matrix, of alternatives by coefficients.

        Their coefficients are the user's only after `fit.sum_coded`.
        """
        return self.design_rows(slice(None))

    @cached_property
    def alternatives_as_given(self) -> Array:
        """The positions of the alternatives that the user's frame has, in the order of its rows."""
        assert self.picks is None, "a row is in several picks, so ask `as_asked`"
        layout = self.layout
        if self.arguments.none is True:  # each "none" was added, and has no row
            alternatives = np.flatnonzero(~layout.is_none)
        else:
            alternatives = np.arange(len(layout.rows))
        order = layout.rows[alternatives].argsort()
        return alternatives[order]

    def sum_by_task(self, multipliers: Array) -> Matrix:
        """Sum each task's rows of the design matrix, each times its multiplier.

        The result is sparse, and is tasks by coefficients.
        """
        return self.layout.summing(multipliers) @ self.design_matrix


def _rearranged(
    data: ChoiceData,
    places: Array,
    layout: TaskLayout,
    sampling: SamplingDesign,
    picks: ExpandedTasks | None,
) -> ChoiceData:
    """Give the data another layout, whose alternatives are at these `places` in the present one."""
    place_among_products = np.cumsum(~data.layout.is_none) - 1
    products = place_among_products[places[~layout.is_none]]
    codes = [of_term[products] for of_term in data.counted.codes]
    return replace(
        data,
        layout=layout,
        counted=data.counted._replace(codes=codes),
        index=data.index[places],
        sampling=sampling,
        picks=picks,
    )


def _sampling_of_picks(asked: SamplingDesign, asked_task: Array) -> SamplingDesign:
    """Give each pick the weight and the respondent of its task."""
    weights = None if asked.weights is None else asked.weights[asked_task]
    n_weightless = 0 if weights is None else int((weights == 0).sum())
    return SamplingDesign.of(
        len(asked_task) - n_weightless,
        weights,
        weight_type=asked.weight_type,
        respondents=None if asked.respondents is None else asked.respondents.take(asked_task),
        first_stage=None if asked.first_stage is None else asked.first_stage.take(asked_task),
        n_weightless=n_weightless,
    )


def read_tasks(
    formula: str,
    table: Data,
    *,
    task: PerRow,
    none: Any,
    available: Any,
    sampling_arguments: SamplingArguments,
    missing: str,
    ranked: bool = False,
    worst_from: str | None = None,
) -> ChoiceData:
    """Parse a formula, arrange the rows by task, and code their attributes.

    Only MaxDiff has a `worst_from`.
    """
    has_only_strata = sampling_arguments.psu is None and sampling_arguments.groups is None
    if sampling_arguments.is_complex and has_only_strata:  # then it is tasks that were drawn
        sampling_arguments = replace(sampling_arguments, psu=task)
    selection = select(table, sampling_arguments)
    source = selection.source
    sampling_arguments = selection.sampling
    task = selection.cut(task, "task")
    none = parse_mark(selection.cut(none, "none"), source.columns)
    available = parse_mark(selection.cut(available, "available"), source.columns)
    reserved = named_columns(task) + marking_columns(none, available) + sampling_arguments.columns
    responses, terms = _parse_formula(formula, source, reserved, has_worst=worst_from is not None)
    arguments = TaskArguments(
        chosen=responses[0],
        task=task,
        none=none,
        available=available,
        missing=missing,
        ranked=ranked,
    )
    if worst_from is not None:
        arguments = arguments._replace(worst=responses[1], worst_from=worst_from)

    gathered = None
    if source.in_memory:
        frame = source.frame()
    else:
        gathered = gather_tasks(source, arguments, factors_of(terms), sampling_arguments)
        frame = gathered.frame
        sampling_arguments = gathered.sampling

    sampling_columns = sampling_arguments.read(frame)
    respondents = sampling_columns.respondents
    task_numbers = number_tasks(frame, task, None if respondents is None else respondents.codes)
    if gathered is not None:
        groups = sampling_arguments.groups
        check_tasks_are_whole(gathered, task_numbers, task_column=task, groups=groups)
    answered, rows, arguments = read_fitted_tasks(
        frame,
        arguments,
        factors_of(terms),
        task_numbers,
        gaps_in_design=sampling_columns.gaps_in_design(),
    )
    layout = answered.layout
    if arguments.none is True and ranked:
        _check_some_are_unranked(answered)
    else:
        _check_none_was_chosen(layout, is_added=arguments.none is True)

    sampling = _sampling_of_tasks(sampling_columns, layout, sampling_arguments.weights)
    values = rows.values
    del rows, sampling_columns, respondents  # in a large study, these are much of the memory
    product_rows = layout.product_rows
    undeclared = frozenset() if gathered is None else gathered.undeclared
    counted = _count_levels(terms, values, product_rows, undeclared=undeclared)
    file_columns = source.file_columns()
    is_list_of_items = worst_from is not None and len(terms) == 1
    _warn_of_terms(
        counted,
        file_columns,
        spelt_gaps=not isinstance(missing, Default),
        is_list_of_items=is_list_of_items,
    )
    linear = [factor for factor in factors_of(terms) if factor.degree]
    warn_of_rescaled_codes(linear, frame, product_rows, file_columns)
    counted, notes_on_terms = _without_idle_terms(counted, layout)
    data = ChoiceData(
        formula=formula,
        arguments=arguments,
        layout=layout,
        counted=counted,
        shown_values=values_computed_with(counted.terms, frame, product_rows),
        columns=_columns_of_products(frame, counted.terms, task_numbers, product_rows),
        index=frame.index[layout.rows],
        sampling=sampling,
        groups=sampling_arguments.without_arrays().groups,
        notes=notes_on_terms,
        questions=source.questions(values),
        answered=answered,
        asked_sampling=sampling,
    )
    if has_several_slopes(counted.levels):
        warn_of_computed_columns(counted, data.importance)
    if ranked or worst_from is not None:
        return data.expanded(arguments.worst_from)
    return data


def _warn_of_terms(
    counted: CountedTerms, file_columns: set[str], *, spelt_gaps: bool, is_list_of_items: bool
) -> None:
    """Warn of terms that were counted as written, but that were probably meant otherwise."""
    variables = [variable for term in counted.levels for variable in term.variables]
    counts = [np.bincount(codes) for codes in counted.codes]
    if not is_list_of_items:  # MaxDiff's items are many, and are often numbered
        warn_of_measurements(counted.levels, counts)
    warn_of_codes_in_levels(counted.levels, counts, file_columns)
    warn_of_slips(counted.levels, counts)
    warn_of_spellings(counted.levels)
    warn_of_far_origins(counted.terms, counted.levels)
    warn_of_choices(variables)
    warn_of_misreadings(factors_of(counted.terms), takes_linear=True)
    if spelt_gaps:
        warn_of_spelt_gaps(variables, file_columns)


def _parse_formula(
    formula: str, source: Source, reserved: list[Hashable], *, has_worst: bool
) -> tuple[list[Factor], Sequence[Term]]:
    """Return the columns of answers, and the terms. A "." leaves out `reserved` columns."""
    parsed = parse_two_sided(formula, source, reserved=reserved)
    responses = [factor for term in parsed.left for factor in term.factors]
    if has_worst:
        _check_best_and_worst(parsed.left)
    elif len(responses) > 1:
        raise FormulaError(
            "A choice model has one response: the column that marks the chosen alternative, as in "
            "'chosen ~ brand + price'. If people picked a best and a worst, use maxdiff instead."
        )
    terms = with_shared_parts(parsed.right, _MOST_TERMS)
    check_linear(terms, most_degree=_HIGHEST_DEGREE)
    return responses, terms


def _check_best_and_worst(left: Sequence[Term]) -> None:
    """Require two columns of answers, and point out names that suggest the opposite order."""
    if [len(term.factors) for term in left] != [1, 1]:
        raise FormulaError(
            "MaxDiff has two responses, the marks of the best and of the worst item, as in "
            "'best + worst ~ item'. If one column holds 1 and -1, write "
            "I(answer == 1) + I(answer == -1) on the left."
        )
    best, worst = (term.name for term in left)
    if valence(best) < 0 < valence(worst):
        warn(
            "worst-before-best",
            f"{show(best)} comes first, so it is taken to mark the best item, and {show(worst)} "
            "the worst.",
            mend=f"If it is the other way round, write {as_written(worst)} + {as_written(best)} on "
            "the left.",
            place=[best, worst],
        )


def _check_some_are_unranked(answered: AnsweredTasks) -> None:
    """Refuse to add a choice of nothing that would be last in every ranking."""
    if not (answered.turn == NEVER).any():
        raise ValueError(
            "Every product is ranked, so nobody preferred the choice of nothing that "
            + option("none", True)
            + " adds to any of them. Fit without that option."
        )


def _columns_of_products(
    frame: pd.DataFrame, terms: Sequence[Term], task: Array, product_rows: Array
) -> pd.DataFrame:
    """Copy the columns that describe the products, labelled by the positions of their rows."""
    is_product = np.zeros(len(frame), bool)
    is_product[product_rows] = True
    used = [column for factor in factors_of(terms) for column in factor.columns]
    first_rows = product_rows[:_INSPECTED_ROWS]
    naming = columns_naming_alternatives(frame.iloc[first_rows], task[first_rows])
    names = dict.fromkeys(used + [name for name in naming if (frame.columns == name).sum() == 1])
    columns = pd.DataFrame({name: get_column(frame, name).array for name in names}, copy=False)
    return columns.copy() if is_product.all() else columns[is_product]


def _check_none_was_chosen(layout: TaskLayout, *, is_added: bool) -> None:
    """Refuse to add a choice of nothing that nobody made, since its utility would be infinite."""
    if is_added and not layout.chosen[layout.is_none].any():
        raise ValueError(
            "Some row is chosen in every task, so nobody took the choice of nothing that "
            + option("none", True)
            + " adds. If that choice has rows of its own, give "
            + option("none")
            + " a column or a condition that marks them. Otherwise leave it out."
        )


def _sampling_of_tasks(
    columns: SamplingColumns, layout: TaskLayout, weights: PerRow
) -> SamplingDesign:
    """Describe how the complete tasks were sampled. `weights` is the user's argument."""
    of_tasks = columns.by_task(layout.rows, layout.task, layout.starts)
    # Tasks of weight 0 stay, so that their respondents still get utilities of their own.
    sampling = prepare_rows(of_tasks, keep_weightless=True).sampling
    sampling.check_rows()
    sampling.check_respondents()
    if sampling.is_weight_type_guessed:
        rows = WeightedRows(n_cells=0, patterns=None, frame=None, weights=sampling.weights)
        warn_of_weights(sampling, weights, rows)
    return sampling


def _count_levels(
    terms: Sequence[Term],
    values: Mapping[str, pd.Series],
    rows: Array,
    *,
    undeclared: Collection[Hashable],
) -> CountedTerms:
    """Find the levels that each term has in these rows, and refuse too few or too many.

    The `undeclared` columns are Categoricals only because they were gathered from chunks.
    """
    encoded = {}
    n_levels = {}
    for factor in factors_of(terms):
        of_products = pd.Series(values[factor.name].array.take(rows), copy=False)
        is_packed = factor.code is None and (
            factor.columns[0] in undeclared or of_products.dtype.kind == "i"
        )
        code = encode_unpacked if is_packed or is_plain_number(factor) else encode
        column = code(of_products, factor.name, factor.degree)
        encoded[factor.name] = column
        if not factor.degree:
            n_levels[factor.name] = int(np.count_nonzero(np.bincount(column.codes)))
    check_usable(n_levels, SamplingDesign.of(len(rows)))

    check_crossed_levels(terms, encoded, most=_MOST_COEFFICIENTS)
    counted = count_terms(terms, encoded)
    check_varies(counted.levels)
    check_size(
        "The formula gives",
        Attributes(terms, counted.levels).width,
        "coefficients",
        most=_MOST_COEFFICIENTS,
        mend="Merge levels that are alike, or write linear(x) for a column x of numbers, which "
        "gives it one slope.",
    )
    return counted


def _without_own_effect(counted: CountedTerms, layout: TaskLayout) -> set[str]:
    """Name the variables that cannot sway a choice by themselves.

    What is the same for all of a task's alternatives, as the chooser's sex is, cancels from their
    chances. But if "none" is offered, it still moves all the products against that.
    """
    if layout.is_none.any():
        return set()
    return set(constant_within(counted, layout.task))


def _without_idle_terms(
    counted: CountedTerms, layout: TaskLayout
) -> tuple[CountedTerms, list[str]]:
    """Leave out the terms that cannot sway a choice, with a note for the summary.

    ``price * sex`` brings ``sex`` with it, which is dropped. But an idle term that is part of no
    interaction was asked for in its own right, and is refused.
    """
    constant = _without_own_effect(counted, layout)
    idle = [term for term in counted.terms if term.parts <= constant]
    if not idle:
        return counted, []

    positions = [i for i, term in enumerate(counted.terms) if term not in idle]
    active = CountedTerms(
        terms=[counted.terms[i] for i in positions],
        levels=[counted.levels[i] for i in positions],
        codes=[counted.codes[i] for i in positions],
    )
    uncrossed = [term for term in idle if not _is_part_of_any(term, active.terms)]
    if uncrossed:
        attribute = _written(active.terms[0]) if active.terms else "price"
        example = f"{attribute} * {_written(uncrossed[0])}"
        raise ValueError(
            f"The value of {listing(term.name for term in uncrossed)} never varies within a task, "
            "so it cannot sway a choice between the alternatives. Leave it out of the formula. Or, "
            "to see whether it changes what an attribute is worth, cross the two, as in "
            f"{show(example)}."
        )
    names = listing(term.name for term in idle)
    return active, [
        f"The value of {names} never varies within a task, so only its interactions are fitted. "
        "They show how it changes the worth of the attributes that it is crossed with."
    ]


def _written(term: Term) -> str:
    """Write a term as the formula has it, with any ``linear()``."""
    return ":".join(factor.written or as_written(factor.name) for factor in term.factors)


def _is_part_of_any(term: Term, others: Sequence[Term]) -> bool:
    return any(term.parts < other.parts for other in others)
