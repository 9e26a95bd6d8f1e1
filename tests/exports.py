"""One simulated survey, laid out as each platform exports it."""

import json
from itertools import zip_longest

import numpy as np
import pandas as pd
from helpers import questionnaire

N = 40
_RNG = np.random.default_rng(3)
ANSWERS = questionnaire(N, [3, 3, 2], _RNG).replace({"a": "Rarely", "b": "At times", "c": "Often"})
TICKS = pd.DataFrame(_RNG.random((N, 3)) < 0.5, columns=["Bus", "Car, own", "Tram"])
TICKS["Bus"] |= ~TICKS.any(axis=1)
TIDY = ANSWERS.join(TICKS)
TEXTS = ["How often do you cycle?", "How often do you walk?", "Do you ever run?"]
TIMES = [f"2025-05-{1 + i // 8:02} {9 + i % 8}:{i:02}:00" for i in range(N)]
IDS = list(range(7001, 7001 + N))
REMARKS = [f"Remark number {i}, in my own words" if i % 5 == 0 else "" for i in range(N)]


def _some(*values):
    return [values[i % len(values)] for i in range(N)]


def _ticked(separator, order=1, end=""):
    return [
        separator.join(list(TICKS.columns[row])[:: order**i]) + end
        for i, row in enumerate(TICKS.to_numpy())
    ]


def _rows(*columns):
    """Lay columns, each its headings and then its cells, side by side."""
    return [list(row) for row in zip(*([*c[:-1], *c[-1]] for c in columns), strict=True)]


def qualtrics(with_ids=True):
    columns = [
        ("StartDate", "Start Date", TIMES),
        ("Status", "Response Type", _some("IP Address", "IP Address", "Spam")),
        ("Progress", "Progress", _some(100, 100, 80)),
        ("Duration (in seconds)", "Duration (in seconds)", _some(61, 75, 90)),
        ("ResponseId", "Response ID", [f"R_{i}" for i in IDS]),
        ("UserLanguage", "User Language", _some("EN", "FR")),
        *((f"Q{j + 1}", text, ANSWERS.iloc[:, j]) for j, text in enumerate(TEXTS)),
        ("Q4", "What do you use? - Selected Choice", _ticked(",")),
        ("Q4_4_TEXT", "What do you use? - Other - Text", REMARKS),
    ]
    ids = [[json.dumps({"ImportId": name})] * with_ids for name, *_ in columns]
    return _rows(*((*c[:2], *own, c[2]) for c, own in zip(columns, ids, strict=True)))


def surveymonkey():
    return _rows(
        ("Respondent ID", "", IDS),
        ("Collector ID", "", _some(41, 42)),
        ("Start Date", "", TIMES),
        ("How often do you:", "cycle", ANSWERS.q0),
        ("", "walk", ANSWERS.q1),
        (TEXTS[2], "Response", ANSWERS.q2),
        *(
            ("" if j else "What do you use?", name, np.where(TICKS[name], name, ""))
            for j, name in enumerate(TICKS)
        ),
        ("", "Other (please specify)", REMARKS),
    )


def kobo():
    return _rows(
        ("start", TIMES),
        ("today", [time[:10] for time in TIMES]),
        *((f"trips/{name}", cells) for name, cells in ANSWERS.items()),
        ("use", _ticked(" ")),
        *((f"use/{name}", cells.astype(int)) for name, cells in TICKS.items()),
        ("_id", IDS),
        ("_uuid", [f"{i:x}-a" for i in IDS]),
        ("_validation_status", _some("Approved", "")),
        ("_submitted_by", _some("ann", "bo")),
        ("_notes", _some("")),
    )


def redcap():
    return _rows(
        ("record_id", range(1, N + 1)),
        ("trips_timestamp", ["[not completed]", *TIMES[1:]]),
        *((name, pd.factorize(cells)[0] + 1) for name, cells in ANSWERS.items()),
        *((f"use___{j}", TICKS[name].astype(int)) for j, name in enumerate(TICKS, 1)),
        ("trips_complete", _some(2, 2, 0)),
    )


def limesurvey():
    return _rows(
        ("id. Response ID", IDS),
        ("submitdate. Date submitted", TIMES),
        ("lastpage. Last page", _some(3, 2)),
        ("startlanguage. Start language", _some("en", "de")),
        *((f"Q{j}. {text}", ANSWERS.iloc[:, j]) for j, text in enumerate(TEXTS)),
        *(
            (f"Q5[SQ00{j}]. Use [{name}]", np.where(TICKS[name], "Yes", "No"))
            for j, name in enumerate(TICKS)
        ),
    )


def microsoft_forms():
    return _rows(
        ("ID", range(1, N + 1)),
        ("Completion time", TIMES),
        ("Email", _some("anonymous")),
        *((text, ANSWERS.iloc[:, j]) for j, text in enumerate(TEXTS)),
        ("What do you use?", _ticked(";", order=-1, end=";")),
    )


def google_forms():
    return _rows(
        ("Zeitstempel", [f"{time[8:10]}.05.2025 {time[11:]}" for time in TIMES]),
        *((text, ANSWERS.iloc[:, j]) for j, text in enumerate(TEXTS)),
        ("What do you use?", _ticked(", ")),
        ("Anything else?", REMARKS),
    )


def save(rows, path):
    frame = pd.DataFrame(list(zip_longest(*rows, fillvalue=""))).T
    (frame.to_excel if str(path).endswith("xlsx") else frame.to_csv)(
        path, header=False, index=False
    )
    return str(path)


PLATFORMS = [qualtrics, surveymonkey, kobo, redcap, limesurvey, microsoft_forms, google_forms]
