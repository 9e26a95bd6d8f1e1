"""Results that can be saved, and what they are when they have been loaded again."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import pandas as pd

from ..report import Document, Report, Table
from ..storage import Contents, document_from, stored_document, write_file
from .base import Results
from .cloud import Cloud
from .dimensions import with_dimension_headings

_SAVED_ALPHA = 0.05  # that of a summary by default

# The attributes that an export holds in full, where loaded results have them.
_EXPORTED = (
    "eigenvalues",
    "rows",
    "columns",
    "categories",
    "discrimination",
    "x_weights",
    "y_weights",
    "part_worths",
    "importance",
)
_NOTE_ON_EXPORTS = (
    "These results were loaded from a file, which holds the summary's tables only as they were "
    'printed, so the long ones are cut short. The tables that are marked "in full" have every row.'
)


class SavableResults(Results):
    """Results that have a ``save``. A subclass writes `_contents`."""

    def _contents(self) -> Contents:
        """Return the results' kind, and all that their `SavedResults` need but the summary."""
        raise NotImplementedError

    def _document_to_save(self) -> Document:
        """Return the summary for a file. A subclass takes out whatever names an individual."""
        return self._document_with_warnings(_SAVED_ALPHA)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the results to a file that `load` opens, in this and every later version.

        The file holds the summary, and what is needed to apply the model to new data. It holds no
        code, and none of the rows that were fitted.

        Parameters
        ----------
        path : str or path-like
            The file, such as ``"wave1.cormodels"``. An older one is replaced only once the new one
            is complete.

        Returns
        -------
        None

        Raises
        ------
        ValueError
            If the formula computes something, as ``np.log(price)`` does. Make that a column first.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> res.save("juice.cormodels")
        >>> str(cm.load("juice.cormodels").summary()) == str(res.summary())
        True
        """
        kind, parts = self._contents()
        summary = stored_document(self._document_to_save())
        write_file(path, Contents(kind, {**parts, "summary": summary}))


class SavedResults(SavableResults):
    """Results that `load` has read from a file.

    They print their summary, and apply the model to new data with the same methods and numbers as
    the results that were saved. Whatever needs the fitted rows, such as the bootstrap, is absent.

    Attributes
    ----------
    kind : str
        What was saved, such as ``"mca"`` or ``"choice"``.

    Examples
    --------
    >>> import cormodels as cm
    >>> cm.CA(cm.datasets.load("juice")).fit().save("juice.cormodels")
    >>> cm.load("juice.cormodels").kind
    'ca'
    """

    kind: ClassVar[str]

    def __init__(self, parts: Mapping[str, Any]) -> None:
        self._parts = dict(parts)
        self._summary = document_from(parts["summary"])

    def _contents(self) -> Contents:
        return Contents(self.kind, self._parts)

    def _document(self, alpha: float = _SAVED_ALPHA) -> Document:
        if alpha != _SAVED_ALPHA:
            raise ValueError(
                f"The summary was saved with alpha={_SAVED_ALPHA}. For another, fit it again."
            )
        return self._summary

    def __report__(self, *, full: bool = True) -> Report:
        """Add the results' own tables, since the file has those of the summary only as printed."""
        document, drawings = super().__report__(full=full)
        tables = []
        for name in _EXPORTED:
            tables += _tables_in_full(name.replace("_", " "), getattr(self, name, None))
        notes = [*document.notes, _NOTE_ON_EXPORTS]
        return Report(replace(document, notes=notes, extra=tables), drawings)

    def _preview(self) -> Document:
        return replace(super()._preview(), header=self._summary.header)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # Python and notebooks look for many such names
            raise AttributeError(name)
        offered = [attribute for attribute in dir(self) if not attribute.startswith("_")]
        raise AttributeError(
            f"Loaded results have no {name!r}, since a file holds only what applies the model to "
            f"new data. These have {', '.join(offered)}. For anything else, fit the model again."
        )


def _tables_in_full(noun: str, values: Any) -> list[Table]:
    """Tabulate a cloud with its supplementary points, or a frame; nothing if there is neither."""
    if isinstance(values, Cloud):
        tables = _tables_in_full(noun, values.to_frame())
        if len(values.supplementary):
            tables += _tables_in_full(f"supplementary {noun}", values.supplementary.to_frame())
        return tables
    if values is None:
        return []
    frame = pd.DataFrame(values)
    if frame.columns.name == "dimension":
        frame = with_dimension_headings(frame)
    return [Table(f"{noun.capitalize()} in full", frame)]
