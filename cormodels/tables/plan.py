"""What a model wants counted."""

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, Self

from ..exceptions import FormulaError
from ..formula import Formula, Term, factors_of, parse, with_own_factors
from ..phrasing import listing, show
from ..validation import choose
from .limits import MAX_CATEGORIES
from .preparation import SamplingArguments
from .source import Source

Missing = Literal["drop", "raise", "keep", "multiple", "passive"]

_RULES_OF_TABLES: dict[str, Missing] = {"drop": "drop", "raise": "raise", "single": "keep"}


@dataclass(frozen=True)
class Plan:
    """The terms to count, and how to treat their rows.

    Attributes
    ----------
    terms : tuple of Term
        The active terms, whose levels are the first rows of the tables.
    responses : tuple of Term
        The terms whose levels are the columns of the concatenated table.
    supplementary : tuple of Term
        More rows of the tables. A gap in one of these never drops a row of the data.
    numeric : tuple of Term
        Supplementary numbers, which are summed and not counted.
    sampling : SamplingArguments
        The weights and the respondents.
    missing : {"drop", "raise", "keep", "multiple", "passive"}
        What a gap does. Under ``"keep"`` it is its term's last level. So it is under
        ``"multiple"``, unless the row answers nothing, and is dropped. ``"passive"`` is the same,
        but divides each row's weight by the share of the active terms that it answers.
    burt : bool
        Whether the Burt table is wanted.
    checks_weights : bool
        Whether to warn if the kind of weight seems wrong. It matters to a model, not to a table.
    linearised : bool
        Whether errors under sampling weights will need the rows, even those of chunks.
    continuous_response : bool
        Whether a response may have a different value in every row.
    takes_linear : bool
        Whether ``linear()`` is allowed, and counted with a level for each of its values.
    restricts : bool
        Whether ``ordinal()`` is allowed, and ``linear()`` is summed as a number, as in MCA.
    most_categories : int
        The largest Burt table that the model can solve.
    """

    terms: tuple[Term, ...]
    _: KW_ONLY
    responses: tuple[Term, ...] = ()
    supplementary: tuple[Term, ...] = ()
    numeric: tuple[Term, ...] = ()
    sampling: SamplingArguments = field(default_factory=SamplingArguments)
    missing: Missing = "drop"
    burt: bool = True
    checks_weights: bool = False
    linearised: bool = False
    continuous_response: bool = False
    takes_linear: bool = False
    restricts: bool = False
    most_categories: int = MAX_CATEGORIES

    @property
    def counted(self) -> tuple[Term, ...]:
        """Every term that has levels, in the order of the rows' codes."""
        return self.terms + self.supplementary + self.responses

    @property
    def categorical(self) -> tuple[Term, ...]:
        """The first of the `counted` terms: those that must be neither ids nor measurements."""
        if self.continuous_response:
            return self.terms + self.supplementary
        return self.counted

    @property
    def summed(self) -> tuple[Term, ...]:
        """The active terms that are numbers. Each is counted as one level, beside its gaps."""
        if not self.restricts:
            return ()
        return tuple(term for term in self.terms if term.degree)

    @property
    def columns(self) -> list[Hashable]:
        """The columns that are read."""
        factors = factors_of(self.counted + self.numeric)
        in_terms = [column for factor in factors for column in factor.columns]
        return in_terms + self.sampling.columns_to_read

    def without_arrays(self) -> Self:
        """Return the plan for a model to keep, which holds none of the user's arrays."""
        return replace(self, sampling=self.sampling.without_arrays())

    def for_one_chunk(self) -> Self:
        """Return the plan with copies of its factors.

        A factor learns from the rows that it is fitted to, and Dask counts chunks at the same time.
        """
        # They are copied together, so that terms which share a factor still do.
        copies = iter(with_own_factors(self.counted + self.numeric))

        def copies_of(terms: Sequence[Term]) -> tuple[Term, ...]:
            return tuple(next(copies) for _ in terms)

        return replace(
            self,
            terms=copies_of(self.terms),
            supplementary=copies_of(self.supplementary),
            responses=copies_of(self.responses),
            numeric=copies_of(self.numeric),
        )


def missing_rule(missing: str) -> Missing:
    """Check a table's ``missing=``, and translate it for a `Plan`."""
    return choose("missing", missing, _RULES_OF_TABLES)


def parse_two_sided(
    formula: str, source: Source, *, reserved: Sequence[Hashable], all_categorical: bool = True
) -> Formula:
    """Parse a formula that needs terms on both sides, and no variable on both.

    The `reserved` columns have another role, so ``.`` leaves them out.
    """
    parsed = parse(
        formula,
        source.columns,
        row_names=source.row_names,
        reserved=reserved,
        all_categorical=all_categorical,
        numbers=source.numbers,
    )
    if not parsed.left:
        raise FormulaError(f"{show(formula)} needs a left side. Write 'response ~ a + b'.")
    on_both_sides = sorted(_variables_in(parsed.left) & _variables_in(parsed.right))
    if on_both_sides:
        raise FormulaError(
            f"{listing(on_both_sides)} is on both sides of the formula. Remove it from one side of "
            "the '~'."
        )
    return parsed


def _variables_in(terms: Sequence[Term]) -> set[str]:
    return {name for term in terms for name in term.parts}
