"""Which columns of a survey's export are questions."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

import cormodels as cm

from ..formula import as_written
from ..formula.spelling import names_in
from ..inference.sampling import SamplingDesign
from ..labels import QUESTIONS, TIME
from ..notices import warn
from ..phrasing import listing, plural, show
from ..tables.choices import find_separator
from ..tables.limits import looks_continuous

_SAMPLED = 5000  # rows
_FORM_STATES = ({0, 1, 2}, {"Complete", "Incomplete", "Unverified"})  # REDCap's, at a form's end
_WRITE_IN = re.compile(r"(?i)_text$| - text$|please specify")
# For each platform, the names by which its export is known, and its other bookkeeping. Names are
# compared in lower case, without the spaces, hyphens and underscores between their words.
_PLATFORMS = {
    "Qualtrics": (
        r"responseid|responseset|recordeddate|distributionchannel"
        r"|duration\(inseconds\)|userlanguage",
        r"status|responsetype|progress|finished|ipaddress|recipient.*|external(data)?reference"
        r"|location(latitude|longitude|accuracy)|q(recaptcha|relevantid|ballotbox|total|url).*"
        r"|.*(firstclick|lastclick|pagesubmit|clickcount|npsgroup)|.*displayorder.*|sc\d+",
    ),
    "SurveyMonkey": (
        r"collector(id|nm)",
        r"respondentid|ipad+resse?|emailaddress|firstname|lastname|custom(data)?\d*",
    ),
    "Kobo and ODK": (
        r"_uuid|_submissiontime|submissiondate|_validationstatus|(meta/?)?instanceid",
        r"_.*|today|deviceid|username|phonenumber|key|(sim|subscriber)(id|serial)|audit(url)?"
        r"|meta/.*|submitter(id|name)|attachments.*|reviewstate|edits|formversion",
    ),
    "Typeform": (r"networkid", r"#|responsetype|tags|ending"),
    "REDCap": (r"recordid|redcap.*|.+timestamp", r"surveyidentifier|eventname"),
    "LimeSurvey": (
        r"submitdate|lastpage|startlanguage|datesubmitted",
        r"id|seed|token|ipaddr(ess)?|refurl|referrerurl|(interview|group)time.*|totaltime",
    ),
    "Microsoft Forms": (r"completiontime", r"id|email|name|language|totalpoints|quizfeedback"),
    "Google Forms": (r"timestamp", r"emailaddress|username|(total)?score"),
}


def with_choices_split(
    data: pd.DataFrame, formula: str | None, aside: str, keeps_gaps: bool
) -> pd.DataFrame:
    """Split the multiple-choice columns whose options may be used, unless one is named whole."""
    named = names_in(f"{formula or '.'}\n{aside}")
    takes_all = formula is None or re.search(r"(?<![\w`)])\.(?![\w`])", formula)
    found = [
        name
        for name, column in data.items()
        if takes_all or any(own.startswith(f"{name}: ") for own in named)
        if name not in named and column.dtype.kind == "O" and find_separator(_distinct(column))
        if not _has_own_ticks(name, data)
    ]
    if not found:
        return data
    split, note = cm.split_choices(data, found), ""
    if not keeps_gaps and (n_blank := int(data[found].isna().to_numpy().sum())):
        split = split.fillna(dict.fromkeys(split.columns.difference(data.columns), "no"))
        note = f" Blank cells, {n_blank:,} in all, count as no ticks; with missing= they are gaps."
    warn(
        "UNCODED",
        f"Split the multiple choices of {listing(found)} into a yes/no question for each "
        f"option.{note}",
    )
    return split


def _distinct(column: pd.Series) -> list[object]:
    return list(column.iloc[:: max(len(column) // _SAMPLED, 1)].dropna().unique())


def _has_own_ticks(name: str, data: pd.DataFrame) -> bool:
    """Whether other columns tick its options, as Kobo's ``q/a`` and ``q/b`` do for ``q``."""
    own = [other for other in data.columns if other.startswith(f"{name}/")]
    return len(own) > 1 and all(data[other].dropna().isin([0, 1]).all() for other in own)


def choose_questions(
    data: pd.DataFrame, reserved: Collection[str], typed: Sequence[str]
) -> str | None:
    """Return a formula without the columns that are no questions, or None if all of them are."""
    names = [name for name in data.columns if name not in reserved]
    reasons = {name: _reason(data[name]) for name in names}
    for name in _bookkeeping(data, reasons):
        reasons[name] = reasons[name] or "bookkeeping"
        if data[name].dtype.kind == "O" and (
            tests := data[name].isin(["Survey Preview", "Survey Test", "Spam"]).sum()
        ):
            warn(
                "UNCODED",
                f"{show(name)} marks {plural(tests, 'row')} as previews or spam. They are "
                "analysed: delete them if they are no answers.",
            )
    aside: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        if reason:
            aside.setdefault(reason, []).append(name)
    if not aside:
        return None
    gone = {name for own in aside.values() for name in own}
    kept = [name for name in names if name not in gone]
    told = "; ".join(f"{reason}: {listing(own, 50)}" for reason, own in aside.items())
    if len(kept) < 2:
        raise ValueError(
            f"MCA needs at least two questions, but the file has {len(kept)}. The other columns "
            f"are {told}. To use some of them, name them in a formula."
        )
    formula = "~ " + " + ".join(map(as_written, kept))
    numbers = " Numbers can be binned, put in linear(), or named in supplementary_numeric=."
    warn(
        "UNCODED",
        f"Set aside the columns that are no questions. They are {told}."
        f"{numbers * ('measurements' in aside)} To choose others, edit "
        f"this: cormodels mca {shlex.join([formula, *typed])}",
    )
    return formula


def _bookkeeping(data: pd.DataFrame, reasons: Mapping[str, str | None]) -> list[str]:
    """Return the columns that a platform adds, if one that is no question anyway gives it away."""
    texts = data.attrs.get(QUESTIONS, {})
    spellings = {
        name: [
            re.sub(r"(?<=.)[\s_-]", "", own).lower()
            for own in (name.partition(". ")[0], texts.get(name, ""))
        ]
        for name in reasons
    }

    def matching(pattern: str) -> list[str]:
        return [
            name for name, own in spellings.items() if any(re.fullmatch(pattern, s) for s in own)
        ]

    found = [name for name in reasons if _has_own_ticks(name, data)]
    for platform, (sure, rest) in _PLATFORMS.items():
        if matching(sure) and any(reasons[name] for name in matching(f"{sure}|{rest}")):
            found += matching(f"{sure}|{rest}")
            for name in matching(r".*complete\??(\d+)?") if platform == "REDCap" else ():
                values = set(data[name].dropna())
                found += [name] * any(
                    values <= own and bool(values & {2, "Complete"}) for own in _FORM_STATES
                )
    return list(dict.fromkeys(found))


def _reason(column: pd.Series) -> str | None:
    """Say why a column is no question, if it plainly is none."""
    head = column.iloc[:_SAMPLED].value_counts()
    if 1 < np.count_nonzero(head) < 12 and head.sum() > 100 and column.dtype.kind != "f":
        counts = head[head > 0]  # a large file's answers need not all be counted
    else:
        counts = column.value_counts().loc[lambda own: own > 0]
    n_filled, kind = int(counts.sum()), column.dtype.kind
    if not n_filled:
        return "empty"
    if n_filled == 1 or (len(counts) == 1 and n_filled == len(column)):
        return "constant"
    if (
        kind in "Mm"
        or np.mean([bool(TIME.fullmatch(str(own))) for own in counts.index[:200]]) > 0.7
    ):
        return "times"
    if _WRITE_IN.search(str(column.name)) and kind == "O" and n_filled < len(column):
        return "ids or free text"
    if len(counts) >= max(0.85 * len(column), 7) and kind != "f":
        return "ids or free text"
    are_many = looks_continuous(len(counts), SamplingDesign.of(len(column)))
    if kind in "iuf":
        is_weight = re.search(r"(?i)weight|wgt|\bwt\b", str(column.name)) and (column % 1).any()
        return "measurements" if are_many or is_weight else None
    n_once = (counts == 1).sum()
    are_unique = n_once > max(n_filled / 3, 9) or n_once == n_filled < len(column) / 2
    are_unique |= len(counts) >= 20 and n_filled < len(column) / 2
    return "ids or free text" if are_many or are_unique else None
