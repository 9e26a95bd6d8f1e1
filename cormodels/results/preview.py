"""What an object shows at a prompt or in a notebook: a few facts, and the top of one table.

A notebook or a debugger asks for this unbidden and often. So a preview holds only what is known
already: it reads no rows, runs no test, and gives no warning.
"""

from collections.abc import Iterator

import pandas as pd

from ..notices import notices_of
from ..phrasing import plural
from ..pickles import Stamped
from ..report import Document, Table, number_text, preview_as_html, preview_as_text, shorten
from .dimensions import with_dimension_headings

Facts = list[tuple[str, str]]

# Our judgement of what can be taken in at a glance.
PREVIEW_ROWS = 10
_PREVIEW_COLUMNS = 6
_LONGEST_FORMULA = 200  # characters

# All results give the same thing the same name, so one list serves them all. Each of these
# attributes is shown, under this name and in this format, by the results that have it.
_FACTS = {
    "nobs": ("No. Observations", ",.10g"),
    "n_dims": ("Dimensions kept", "d"),
    "total_inertia": ("Total inertia", ".4f"),
    "n_classes": ("Classes", "d"),
    "n_reps": ("Replicates", ",d"),
    "rsquared": ("R-squared", ".3f"),
    "prsquared": ("Pseudo R-squared", ".3f"),
    "llf": ("Log-likelihood", ",.2f"),
    "explained": ("Explained", ".1%"),
}

# The first of these attributes that some results have is their main table.
_MAIN_TABLES = {
    "params": "Part-worths",
    "sizes": "Sizes",
    "canonical_correlations": "Canonical correlations",
    "part_worths": "Part-worths",
    "eigenvalues": "Eigenvalues",
}


class Previewed(Stamped):
    """A public object that shows itself as text and as HTML. A subclass writes `_preview`."""

    def _preview(self) -> Document:
        """Return a short document, from what has been computed already."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return preview_as_text(self._preview())

    def _repr_html_(self) -> str:
        return preview_as_html(self._preview())


class PreviewedModel(Previewed):
    """A model, which shows its formula and the size of its data. A subclass writes `_counts`."""

    def _counts(self) -> dict[str, float]:
        """Return the numbers of observations, questions and so on, under their names."""
        raise NotImplementedError

    def _preview(self) -> Document:
        facts = formula_facts(self)
        for name, count in self._counts().items():
            facts.append((name, f"{count:,.10g}"))
        advice = ["Call fit() for the results.", *warnings_note(self)]
        return Document(f"{type(self).__name__} model", facts, tables=[], footnotes=advice)


def formula_facts(model: object) -> Facts:
    """Return a model's formula, if it has one."""
    formula = getattr(model, "formula", None)
    if not formula:
        return []
    return [("Formula", shorten(str(formula), _LONGEST_FORMULA))]


def known_facts(results: object) -> Facts:
    """Return the formula of some results, and those of the usual figures that they hold."""
    facts = formula_facts(vars(results).get("model"))
    stored = dict(_stored_attributes(results))
    for attribute, (name, spec) in _FACTS.items():
        value = stored.get(attribute)
        if isinstance(value, int | float):  # and not one for each respondent or dimension
            facts.append((name, number_text(value, spec)))
    if "converged" in stored and not stored["converged"]:
        facts.append(("Converged", "NO"))
    return facts


def main_tables(results: object) -> list[Table]:
    """Return the top of the main table that some results hold, if they hold one."""
    stored = dict(_stored_attributes(results))
    for attribute, title in _MAIN_TABLES.items():
        values = stored.get(attribute)
        if isinstance(values, pd.Series | pd.DataFrame):
            return [top_of_table(title, values)]
    return []


def _stored_attributes(results: object) -> Iterator[tuple[str, object]]:
    """Yield the attributes that were set by the fit.

    A property may cost a pass over the rows. One that is cached is passed over too, or the
    preview would change with what the user had looked at.
    """
    for name, value in vars(results).items():
        if not hasattr(type(results), name):
            yield name, value


def top_of_table(
    title: str, values: pd.Series | pd.DataFrame, *, spec: str = ".4f", n_rows: int | None = None
) -> Table:
    """Cut a table to its first rows and columns, and say so in its title.

    If `values` are only the first rows of a table, `n_rows` is the length of the whole.
    """
    n_rows = n_rows or len(values)
    top = pd.DataFrame(values.iloc[:PREVIEW_ROWS])
    if top.index.nlevels > 1:
        # A slice keeps all the levels of the whole index, which would take long to put in order.
        parts = [top.index.get_level_values(k) for k in range(top.index.nlevels)]
        top.index = pd.MultiIndex.from_arrays(parts)
    if top.columns.name == "dimension":
        top = with_dimension_headings(top)

    cuts = []
    if n_rows > PREVIEW_ROWS:
        cuts.append(f"{PREVIEW_ROWS} of {n_rows:,} rows")
    if top.shape[1] > _PREVIEW_COLUMNS:
        cuts.append(f"{_PREVIEW_COLUMNS} of {top.shape[1]:,} columns")
    if cuts:
        title += f" (first {' and '.join(cuts)})"
    return Table(title, top.iloc[:, :_PREVIEW_COLUMNS], spec)


def warnings_note(keeper: object) -> list[str]:
    """Return a reminder of the warnings that were given on the way, if any were."""
    n_warnings = len({notice.text for notice in notices_of(keeper)})
    if not n_warnings:
        return []
    return [f"The summary lists {plural(n_warnings, 'warning')}."]
