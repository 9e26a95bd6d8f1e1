"""What a choice model is fitted to: tasks, their alternatives' attributes, and who chose."""

import re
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
    parse_terms,
    with_shared_parts,
)
from ...individual.traits import Counted, constant_within
from ...inference.sampling import SamplingDesign
from ...limits import check_size
from ...notices import warn
from ...partworths.attributes import Attributes, Profiles
from ...phrasing import listing, show
from ...tables import SamplingArguments, Source
from ...tables.arguments import named_columns
from ...tables.diagnostics import Evidence, warn_of_measurements, warn_of_weights
from ...tables.limits import check_usable, check_varies
from ...tables.marks import as_marks
from ...tables.plan import parse_two_sided
from ...tables.preparation import SamplingColumns, prepare_rows
from .layout import Asked, TaskLayout, constant_row, lacking_in_none, lay_out, number_tasks

_MOST_COEFFICIENTS = 5000


@dataclass(frozen=True)
class ChoiceData:
    """The alternatives in their `layout`. `counted` holds those that are products."""

    formula: str
    asked: Asked
    layout: TaskLayout
    counted: Counted
    index: pd.Index  # of the alternatives
    sampling: SamplingDesign  # whose rows are the tasks
    groups: Hashable  # the column that names the respondents, if one does
    notes: Sequence[str]
    questions: Mapping[str, str]

    @cached_property
    def weights(self) -> Array:
        """Each task's weight."""
        return self.sampling.weights_or_ones

    @cached_property
    def has_none(self) -> bool:
        return bool(self.layout.is_none.any())

    @cached_property
    def attributes(self) -> Attributes:
        """The terms. Against "none" every effect shows, but otherwise only within tasks."""
        fixed = [] if self.has_none else constant_within(self.counted, self.layout.task)
        parts = (
            (own, [v.name for v in own.variables if v.name in fixed]) for own in self.counted.levels
        )
        return Attributes(*self.counted[:2], [own.margin(*names) for own, names in parts if names])

    @cached_property
    def profiles(self) -> Profiles:
        products = self.attributes.of_codes(self.counted.codes, self.index[~self.layout.is_none])
        return with_none(products, self.layout.is_none, self.index)

    @cached_property
    def x(self) -> Matrix:
        """Alternatives by coefficients, sparse."""
        return self.profiles.matrix(self.attributes.width)

    def summing(self, values: Array) -> Matrix:
        """Return the sparse matrix that sums each task's alternatives, times these values."""
        ends = np.append(self.layout.starts, len(values))
        return scipy.sparse.csr_array((values, np.arange(len(values)), ends))


def with_none(products: Profiles, is_none: Array, index: pd.Index) -> Profiles:
    """Put the choices of nothing, whose utility is 0, among the products."""
    places, values = (np.zeros((len(is_none), own.shape[1]), own.dtype) for own in products[:2])
    places[~is_none], values[~is_none] = products[:2]
    return Profiles(places, values, index)


def read_tasks(
    formula: str,
    source: Source,
    *,
    task: PerRow,
    none: Any,
    arguments: SamplingArguments,
    missing: str,
) -> ChoiceData:
    """Parse a formula, and arrange the rows."""
    frame = source.frame()
    if isinstance(none, str):
        if none not in source.columns and re.search(r"(?<![=!<>])=(?!=)", none) and "(" not in none:
            raise FormulaError(f"In the condition {show(none)}, write == for equality.")
        none = parse_terms(none if none in source.columns else f"I({none})", source.columns)[
            0
        ].factors[0]
    marks = none.columns if isinstance(none, Factor) and none.code is None else ()
    reserved = named_columns(task, *marks) + arguments.columns
    parsed = parse_two_sided(formula, source, reserved=reserved)
    if len(parsed.left) > 1 or len(parsed.left[0].factors) > 1:
        raise FormulaError("A choice model has one response: the mark of the chosen alternative.")
    terms, response = (
        with_shared_parts(parsed.right, _MOST_COEFFICIENTS // 2),
        parsed.left[0].factors[0],
    )
    check_linear(terms, 2)
    values = {factor.name: factor.fit(frame) for factor in factors_of(terms)}
    columns = arguments.read(frame)
    person = None if columns.respondents is None else columns.respondents.codes
    numbers, notes = number_tasks(frame, task, person), []
    if none is None and (lacking := lacking_in_none(values, numbers)):
        none = frozenset(lacking)
        notes.append(f"The rows without {listing(lacking)} are taken as the choice of nothing.")
        warn("UNCODED", f"{notes[0]} Confirm by marking them with none=.")
    elif none is None and (condition := constant_row(values, numbers)):
        warn(
            "UNCODED",
            "One alternative is the same in every task. If it is the choice of nothing, its levels "
            f'distort the ranges and the importances: pass none="{condition}". If it is a product, '
            "confirm with none=False.",
        )
    asked = Asked(response, task, None if none is False else none, missing)
    layout = lay_out(frame, asked, values, numbers, as_marks(response.fit(frame), response.name))
    sampling = _sampling_of_tasks(columns, layout, arguments.weights)
    counted, remarks = _count(terms, values, layout)
    return ChoiceData(
        formula=formula,
        asked=asked,
        layout=layout,
        counted=counted,
        index=frame.index[layout.rows],
        sampling=sampling,
        groups=arguments.without_arrays().groups,
        notes=[*notes, *layout.notes, *remarks],
        questions=source.questions(values),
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
        warn_of_weights(sampling, weights, Evidence(0, None, None, sampling.weights))
    return sampling


def _count(
    terms: Sequence[Term], values: Mapping[str, pd.Series], layout: TaskLayout
) -> tuple[Counted, list[str]]:
    """Code the products, and deal with the terms that cannot sway a choice."""
    rows, factors = layout.rows[~layout.is_none], factors_of(terms)
    encoded = {f.name: encode(values[f.name].iloc[rows], f.name, f.degree) for f in factors}
    sizes = {f.name: len(np.unique(encoded[f.name].codes)) for f in factors if not f.degree}
    check_usable(sizes, SamplingDesign.of(len(rows)))
    levels, codes = [], []
    for term in terms:
        own, numbers = cross([encoded[factor.name] for factor in term.factors])
        is_seen = np.bincount(numbers, minlength=len(own)) > 0
        levels.append(own.select(is_seen))
        codes.append((is_seen.cumsum() - 1).astype(numbers.dtype)[numbers])
    check_varies(levels)
    warn_of_measurements(levels)
    counted = Counted(terms, levels, codes)
    width = Attributes(terms, levels).width
    check_size(
        "The formula gives",
        width,
        "coefficients",
        most=_MOST_COEFFICIENTS,
        mend="Pool some levels.",
    )
    fixed = set() if layout.is_none.any() else set(constant_within(counted, layout.task))
    idle = [term for term in terms if term.parts <= fixed]
    if lost := [
        t.name for t in idle if not any(t.parts < o.parts and o not in idle for o in terms)
    ]:
        raise ValueError(
            f"{listing(lost)} never varies within a task, so it cannot sway a choice. Leave it "
            f"out, or cross it with an attribute, as in 'price * {lost[0]}'."
        )
    kept = [own for own in zip(*counted, strict=True) if own[0] not in idle]
    names = listing(term.name for term in idle)
    note = f"{names} never varies within a task, so only its interactions are fitted."
    return Counted(*zip(*kept, strict=True)), [note] * bool(idle)
