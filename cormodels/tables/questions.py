"""Which of a survey's columns are questions, and why the others are not."""

from collections.abc import Hashable, Mapping

import pandas as pd

from ..heuristics.frequencies import Frequencies
from ..heuristics.platforms import find_bookkeeping
from ..heuristics.roles import Verdict, guess_role
from ..labels import QUESTIONS
from ..phrasing import listing
from .frames import as_frame

# These say more about a column than that a platform added it.
_PLAINER_THAN_BOOKKEEPING = ("time", "empty")


def find_questions(data: pd.DataFrame) -> pd.DataFrame:
    """Tell a survey's questions from its other columns, as ``cormodels mca FILE`` does.

    An export holds times, ids, comments and the platform's bookkeeping beside the answers. Taken
    as questions, those would shape the map.

    Parameters
    ----------
    data : DataFrame
        A row for each respondent, with the columns in the order of the export, since their places
        are evidence too.

    Returns
    -------
    DataFrame
        A row for each column, indexed by its name. ``reason`` is a sentence, and ``role`` is one
        of these:

        - ``"question"``: categories, to be analysed as they are;
        - ``"multiple choice"``: lists of ticks, to be analysed after `split_choices`;
        - ``"id"``: names, participant codes, row numbers or addresses;
        - ``"free text"``: comments and write-ins;
        - ``"measurement"``: numbers such as ages, to be binned or put in ``linear()``;
        - ``"time"``: dates and times;
        - ``"bookkeeping"``: what else the survey platform added;
        - ``"constant"`` or ``"empty"``.

    Raises
    ------
    ValueError
        If several columns have one name.

    Notes
    -----
    The roles are guesses, and less sure among a dozen people than among a hundred.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> survey = pd.DataFrame(
    ...     {
    ...         "who": ["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"],
    ...         "pet": ["cat", "dog", "cat", "dog", "dog", "cat", "dog", "cat"],
    ...         "home": ["flat", "house", "flat", "flat", "house", "flat", "house", "house"],
    ...         "height": [171, 158, 183, 166, 171, 190, 162, 177],
    ...     }
    ... )
    >>> columns = cm.find_questions(survey)
    >>> columns["role"].to_dict()
    {'who': 'id', 'pet': 'question', 'home': 'question', 'height': 'measurement'}
    >>> columns.loc["height", "reason"]
    'It holds 7 different numbers, from 158 to 190, which are too many or too uneven for a rating
    scale.'
    >>> res = cm.MCA(survey.loc[:, columns["role"] == "question"]).fit()
    """
    frame = as_frame(data)
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise ValueError(f"Several columns are called {listing(repeated)}. Rename all but one.")

    texts = frame.attrs.get(QUESTIONS, {})
    frame = without_attrs(frame)
    verdicts = _own_roles(frame, texts)
    for name, bookkeeping in find_bookkeeping(frame, texts).items():
        if verdicts[name].role not in _PLAINER_THAN_BOOKKEEPING:
            verdicts[name] = Verdict("bookkeeping", bookkeeping.reason)
    return pd.DataFrame(list(verdicts.values()), index=frame.columns, columns=["role", "reason"])


def without_attrs(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the same columns without the questions' texts, which pandas copies at every step."""
    if not frame.attrs:
        return frame
    bare = frame.copy(deep=False)
    bare.attrs = {}
    return bare


def _own_roles(frame: pd.DataFrame, texts: Mapping[Hashable, str]) -> dict[Hashable, Verdict]:
    """Guess each column's role from its values, its headings and its two neighbours."""
    counted = [Frequencies.of(column) for _, column in frame.items()]
    with_ends = [None, *counted, None]
    verdicts = {}
    for j, name in enumerate(frame.columns):
        verdicts[name] = guess_role(
            counted[j], text=texts.get(name, ""), before=with_ends[j], after=with_ends[j + 2]
        )
    return verdicts
