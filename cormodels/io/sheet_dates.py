"""Put right the cells of a sheet that have the format of a date or a time, but hold none.

A workbook counts days, so that 45000 is 15 March 2023 and 0.5 is noon.
"""

import datetime
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..aliases import Array
from ..heuristics.missing_codes import USUAL_CODES
from ..notices import warn
from ..phrasing import listing
from .dates import locate_codes, mark_codes, warn_of_codes
from .numbers import numbers_among

TEMPORAL_TYPES = {datetime.date, datetime.datetime, datetime.time, datetime.timedelta}
# No usual code is a date in these years. The nearest are 9999, which is in 1931 if the days count
# from 1904, and 66666, which is in 2082.
_YEARS_WITHOUT_CODES = range(1932, 2082)
# Our judgement: a column in which every date is before 1903 holds ratings or counts.
_FIRST_LIKELY_DAY = 1000

_OPEN_DOCUMENT_DAY_ZERO = datetime.datetime(1899, 12, 30)  # unless the file sets another
_ONE_DAY = datetime.timedelta(days=1)
# How OpenDocument writes a time or a duration: PT08H30M00S, or -PT2376H00M00S for -99 days.
_ISO_DURATION = re.compile(r"(?P<sign>-?)PT(?P<hours>\d+)H(?P<minutes>\d+)M(?P<seconds>[\d.]+)S")


def mend_dates(
    cells: Array, *, read_stored: Callable[[], Array], find_missing: Callable[[], list[set[str]]]
) -> None:
    """Empty the codes among dates, and give back the numbers that are no dates at all.

    `cells` is changed in place. `read_stored` returns the same cells as the file stores them, and
    `find_missing` the texts that the user has called missing in each column. Both go through the
    sheet again, so they are called only if some date is in doubt.
    """
    doubtful_columns = [j for j, column in enumerate(cells.T) if _has_doubtful_date(column)]
    if not doubtful_columns:
        return
    stored_cells = read_stored()
    missing = find_missing()

    locations = {}
    names_of_numbers = []
    for j in doubtful_columns:
        column = cells[:, j]  # a view
        rows = np.flatnonzero([type(cell) in TEMPORAL_TYPES for cell in column])
        name = _heading_above(column, rows[0]) or f"column {j + 1}"
        stored = np.array([_as_days(cell) for cell in stored_cells[rows, j]], float)

        # A code that the user listed goes on as a number, and is emptied with all the others.
        is_listed = np.isin(stored, numbers_among(missing[j]))
        is_code, is_number = _judge(column[rows], np.where(is_listed, np.nan, stored))
        column[rows[is_code]] = ""
        column[rows[is_number | is_listed]] = stored[is_number | is_listed].tolist()
        if is_code.any():
            locations[name] = locate_codes(stored, is_code, name)
        if is_number.any():
            names_of_numbers.append(name)

    warn_of_codes(locations)
    if names_of_numbers:
        warn(
            "numbers-formatted-as-dates",
            f"Read as numbers the cells of {listing(names_of_numbers)} that are formatted as "
            "dates or times, but are too small to be any.",
            mend="If they are numbers, nothing need be done.",
            place=names_of_numbers,
        )


def _has_doubtful_date(column: Array) -> bool:
    """Whether a column holds a time, a duration, or a date that a code could have become."""
    if TEMPORAL_TYPES.isdisjoint(map(type, column)):
        return False
    for cell in column:
        is_sure = isinstance(cell, datetime.date) and cell.year in _YEARS_WITHOUT_CODES
        if type(cell) in TEMPORAL_TYPES and not is_sure:
            return True
    return False


def _heading_above(column: Array, row: int) -> str:
    """Return the first text of the unbroken run of cells that ends above a row, or else ""."""
    heading = ""
    for cell in column[:row][::-1]:
        if cell == "" and heading:
            break
        if isinstance(cell, str):
            heading = cell
    return heading.strip()


def _judge(shown: Array, stored: Array) -> tuple[Array, Array]:
    """Mark a column's codes, and its plain numbers, given its dates as shown and as stored."""
    is_known = ~np.isnan(stored)
    known = stored[is_known]
    if any(isinstance(cell, datetime.timedelta) for cell in shown):  # any size is a duration
        return mark_codes(stored, are_dates=False), np.zeros(len(stored), bool)

    real = known[~np.isin(known, USUAL_CODES)]
    are_small_and_whole = ((real >= 0) & (real < _FIRST_LIKELY_DAY) & (real % 1 == 0)).all()
    if known.any() and are_small_and_whole:
        return np.zeros(len(stored), bool), is_known

    n_times = int(np.count_nonzero((real > 0) & (real < 1)))
    n_dates = int(np.count_nonzero(real >= _FIRST_LIKELY_DAY))
    is_code = mark_codes(stored, are_dates=n_dates >= max(n_times, 1))

    # Excel has no date before its day 0, and the readers give such a number as a time of day.
    is_time = np.array([isinstance(cell, datetime.time) for cell in shown])
    return is_code, is_time & (stored < 0) & ~is_code


# OpenDocument writes a date as text, as .xlsx may, and the number typed has to be worked out.


def with_duration(cell: Any) -> Any:
    """Read a duration, which calamine leaves as it was written unless it is a time of day."""
    match = _ISO_DURATION.fullmatch(cell) if isinstance(cell, str) else None
    if match is None:
        return cell
    parts = {unit: float(match[unit]) for unit in ("hours", "minutes", "seconds")}
    try:
        duration = datetime.timedelta(**parts)
    except OverflowError:  # it is millions of years
        return cell
    return -duration if match["sign"] else duration


def _as_days(cell: Any) -> Any:
    """Return the number behind a date, a time or a duration, and any other cell as it is."""
    if type(cell) is datetime.date:
        cell = datetime.datetime.combine(cell, datetime.time())
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_OPEN_DOCUMENT_DAY_ZERO, cell)
    if isinstance(cell, datetime.datetime):
        cell = cell - _OPEN_DOCUMENT_DAY_ZERO
    if isinstance(cell, datetime.timedelta):
        return cell / _ONE_DAY
    return cell
