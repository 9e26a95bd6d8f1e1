"""What a choice model is fitted to: tasks, their alternatives' attributes, and who chose."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Matrix, PerRow
from ...exceptions import FormulaError
from ...formula import (
    Factor,
    Term,
    check_linear,
    cross,
    encode,
    factors_of,
    with_shared_parts,
)
from ...heuristics.weights import WeightedRows
from ...individual.traits import CountedTerms, constant_within
from ...inference.sampling import SamplingDesign
from ...limits import check_size
from ...partworths.attributes import Attributes
from ...partworths.profiles import Profiles
from ...phrasing import listing
from ...tables import SamplingArguments, Source
from ...tables.arguments import named_columns
from ...tables.diagnostics import warn_of_measurements, warn_of_weights
from ...tables.limits import check_usable, check_varies
from ...tables.marks import as_marks
from ...tables.plan import parse_two_sided
from ...tables.preparation import SamplingColumns, prepare_rows
from .layout import TaskArguments, TaskLayout, lay_out, number_tasks
from .none_option import guess_none, marking_columns, parse_none

# Our judgement: each step of the fit decomposes a dense matrix of this order, which is 200 MB.
_MOST_COEFFICIENTS = 5000
_MOST_TERMS = _MOST_COEFFICIENTS // 2  # a categorical term has at least two levels
_HIGHEST_DEGREE = 2  # of linear(): a slope and a square


@dataclass(frozen=True, kw_only=True)
class ChoiceData:
    """The complete tasks of a study.

    Attributes
    ----------
    formula : str
        As the user wrote it.
    arguments : TaskArguments
        How the tasks were read.
    layout : TaskLayout
        The alternatives, task by task. Every array of alternatives is in this order.
    counted : Counted
        The terms, and the levels of those alternatives that are products.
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
    """

    formula: str
    arguments: TaskArguments
    layout: TaskLayout
    counted: CountedTerms
    index: pd.Index
    sampling: SamplingDesign
    groups: Hashable
    notes: Sequence[str]
    questions: Mapping[str, str]

    @cached_property
    def weights(self) -> Array:
        """Each task's weight."""
        return self.sampling.weights_or_ones

    @cached_property
    def has_none(self) -> bool:
        """Whether respondents could choose nothing."""
        return bool(self.layout.is_none.any())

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
    def profiles(self) -> Profiles:
        """Every alternative, as the coefficients that make up its utility."""
        is_none = self.layout.is_none
        products = self.attributes.of_codes(self.counted.codes, self.index[~is_none])
        return insert_none(products, is_none, self.index)

    @cached_property
    def design_matrix(self) -> Matrix:
        """The same as a sparse matrix, of alternatives by coefficients."""
        return self.profiles.matrix(self.attributes.width)

    def profiles_as_given(self) -> Profiles:
        """Return the alternatives that the user's frame has, in the order of its rows."""
        layout = self.layout
        if self.arguments.none is True:  # each "none" was added, and has no row
            alternatives = np.flatnonzero(~layout.is_none)
        else:
            alternatives = np.arange(len(layout.rows))
        order = layout.rows[alternatives].argsort()
        return self.profiles.take(alternatives[order])

    def sum_by_task(self, multipliers: Array) -> Matrix:
        """Sum each task's rows of the design matrix, each times its multiplier.

        The result is sparse, and is tasks by coefficients.
        """
        n_alternatives = len(multipliers)
        # A task's alternatives lie together, so their bounds are the row pointers of a CSR matrix.
        bounds = np.append(self.layout.starts, n_alternatives)
        summing = scipy.sparse.csr_array((multipliers, np.arange(n_alternatives), bounds))
        return summing @ self.design_matrix


def insert_none(products: Profiles, is_none: Array, index: pd.Index) -> Profiles:
    """Put the choices of nothing among the products. Their values, and so their utility, are 0."""
    shape = (len(is_none), products.places.shape[1])
    places = np.zeros(shape, products.places.dtype)
    places[~is_none] = products.places
    values = np.zeros(shape, products.values.dtype)
    values[~is_none] = products.values
    return Profiles(places, values, index)


def read_tasks(
    formula: str,
    source: Source,
    *,
    task: PerRow,
    none: Any,
    sampling_arguments: SamplingArguments,
    missing: str,
) -> ChoiceData:
    """Parse a formula, arrange the rows by task, and code their attributes."""
    frame = source.frame()
    none = parse_none(none, source.columns)
    reserved = named_columns(task, *marking_columns(none)) + sampling_arguments.columns
    response, terms = _parse_formula(formula, source, reserved)

    values = {factor.name: factor.fit(frame) for factor in factors_of(terms)}
    sampling_columns = sampling_arguments.read(frame)
    respondents = sampling_columns.respondents
    person = None if respondents is None else respondents.codes
    task_numbers = number_tasks(frame, task, person)

    if none is None:
        none = guess_none(values, task_numbers)
    elif none is False:  # the user says that there is none, so there is nothing to guess
        none = None

    arguments = TaskArguments(chosen=response, task=task, none=none, missing=missing)
    chosen = as_marks(response.fit(frame), response.name)
    layout = lay_out(frame, arguments, values=values, task=task_numbers, chosen=chosen)
    sampling = _sampling_of_tasks(sampling_columns, layout, sampling_arguments.weights)
    counted = _count_levels(terms, values, layout.product_rows)
    counted, notes_on_terms = _without_idle_terms(counted, layout)
    return ChoiceData(
        formula=formula,
        arguments=arguments,
        layout=layout,
        counted=counted,
        index=frame.index[layout.rows],
        sampling=sampling,
        groups=sampling_arguments.without_arrays().groups,
        notes=notes_on_terms,
        questions=source.questions(values),
    )


def _parse_formula(
    formula: str, source: Source, reserved: list[Hashable]
) -> tuple[Factor, Sequence[Term]]:
    """Return the mark of the chosen rows, and the terms. A "." leaves out `reserved` columns."""
    parsed = parse_two_sided(formula, source, reserved=reserved)
    if len(parsed.left) > 1 or len(parsed.left[0].factors) > 1:
        raise FormulaError("A choice model has one response: the mark of the chosen alternative.")
    response = parsed.left[0].factors[0]
    terms = with_shared_parts(parsed.right, _MOST_TERMS)
    check_linear(terms, most_degree=_HIGHEST_DEGREE)
    return response, terms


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
    terms: Sequence[Term], values: Mapping[str, pd.Series], rows: Array
) -> CountedTerms:
    """Find the levels that each term has in these rows, and refuse too few or too many."""
    encoded = {}
    n_levels = {}
    for factor in factors_of(terms):
        column = encode(values[factor.name].iloc[rows], factor.name, factor.degree)
        encoded[factor.name] = column
        if not factor.degree:
            n_levels[factor.name] = len(np.unique(column.codes))
    check_usable(n_levels, SamplingDesign.of(len(rows)))

    levels_by_term = []
    codes_by_term = []
    for term in terms:
        levels, codes = cross([encoded[factor.name] for factor in term.factors])
        occurs = np.bincount(codes, minlength=len(levels)) > 0
        code_among_occurring = (occurs.cumsum() - 1).astype(codes.dtype)
        levels_by_term.append(levels.select(occurs))
        codes_by_term.append(code_among_occurring[codes])

    check_varies(levels_by_term)
    warn_of_measurements(levels_by_term)
    check_size(
        "The formula gives",
        Attributes(terms, levels_by_term).width,
        "coefficients",
        most=_MOST_COEFFICIENTS,
        mend="Pool some levels.",
    )
    return CountedTerms(terms, levels_by_term, codes_by_term)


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
    uncrossed = [term.name for term in idle if not _is_part_of_any(term, active.terms)]
    if uncrossed:
        raise ValueError(
            f"{listing(uncrossed)} never varies within a task, so it cannot sway a choice. Leave "
            f"it out, or cross it with an attribute, as in 'price * {uncrossed[0]}'."
        )
    names = listing(term.name for term in idle)
    return active, [f"{names} never varies within a task, so only its interactions are fitted."]


def _is_part_of_any(term: Term, others: Sequence[Term]) -> bool:
    return any(term.parts < other.parts for other in others)
