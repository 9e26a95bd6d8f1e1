"""Tell codes such as -99 from the dates, times and durations among which they were typed.

Workbooks, SPSS and Stata all store a date as a number, and only its format makes it a date. A code
for no answer gets the format of its column, so that 99 comes out as 8 April 1900 and -99 as
midnight. The readers therefore look at the stored numbers too, and ask here which are codes.
"""

from collections.abc import Mapping

import numpy as np

from ..aliases import Array
from ..heuristics.missing_codes import USUAL_CODES
from ..notices import warn
from ..phrasing import plural
from .diagnostics import first_findings

# A code must lie apart from the real values, for 9999 is also a birthday in 1927. How far apart is
# our judgement.
_DAYS_FROM_DATES = 3653  # ten years
_STEPS_FROM_DATES = 3  # from one date to the next, if that is more, as it is for censuses
_DAYS_FROM_TIMES = 1  # so that 24:00 is a time
_RANGES_FROM_TIMES = 2  # of the real ones, if that is more, since durations have a long tail


def mark_codes(stored: Array, *, days_per_unit: float = 1, are_dates: bool) -> Array:
    """Mark the stored numbers that are codes: 0, -99, 999 and their like, far from all the rest.

    The numbers count units of `days_per_unit` days, and NaN is a gap. Unless they `are_dates`,
    they are times of day or durations, of which 0 is an ordinary one.
    """
    is_suspect = np.isin(stored, USUAL_CODES)
    if are_dates:
        is_suspect |= stored == 0
    real = np.unique(stored[~is_suspect & ~np.isnan(stored)])
    if not is_suspect.any() or not real.size:
        return np.zeros(len(stored), bool)

    beyond_last = stored - real[-1]
    if not are_dates:
        reach = max(_DAYS_FROM_TIMES / days_per_unit, _RANGES_FROM_TIMES * np.ptp(real))
        # Nothing is too short to be a duration, but only differences such as delays are negative.
        lowest = 0 if real[0] >= 0 else real[0] - reach
        return is_suspect & ((beyond_last > reach) | (stored < lowest))

    reach = _DAYS_FROM_DATES / days_per_unit
    if real.size > 1:
        reach = max(reach, _STEPS_FROM_DATES * np.median(np.diff(real)))
    before_first = real[0] - stored
    return is_suspect & (np.maximum(before_first, beyond_last) > reach)


def locate_codes(stored: Array, is_code: Array, column: str) -> str:
    """Say which codes a column holds and how often, for a message."""
    codes = np.unique(stored[is_code])
    listed = ", ".join(f"{code:.0f}" for code in codes)
    return f"{listed} in {plural(is_code.sum(), 'row')} of {column!r}"


def warn_of_codes(locations: Mapping[str, str]) -> None:
    """Warn of the codes that were read as missing. `locations` describes those of each column."""
    if locations:
        warn(
            "codes-among-dates",
            "Read as missing the codes that were formatted as dates or times, but lie far from "
            f"the real ones: {first_findings(locations.values())}.",
            mend="If any is a real date or time, correct it in the file.",
            place=locations,
        )
