"""Which columns of a survey are questions, in small samples and in other languages."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

import cormodels as cm

N = 16
NAMES = ["Ada", "Bo", "Cem", "Dana", "Eli", "Fay", "Gil", "Hana", "Ivo", "Jo", "Kai", "Lu"]
STARTS = [f"2025-02-{day:02} 10:00:00" for day in range(1, N + 1)]
ENDS = [f"2025-02-{day:02} 10:09:30" for day in range(1, N + 1)]
ROW_NUMBERS = list(range(1, N + 1))


def cycle(*values, n=N):
    return [values[row % len(values)] for row in range(n)]


def padded(*values):
    return [*values, *[None] * (N - len(values))]


def roles(columns):
    return cm.find_questions(pd.DataFrame(columns))["role"]


def role_of(heading, cells):
    return roles({"pet": cycle("Cat", "Dog", n=len(cells)), heading: cells})[heading]


NO_QUESTIONS = [
    ("id", "x", padded(*NAMES[:8])),
    ("id", "Votre prénom (facultatif)", padded(*NAMES[:5], "Ada", "Bo")),
    ("id", "x", np.repeat(NAMES, 2)),
    ("id", "x", cycle(*(f"T-{k}" for k in range(8)))),
    ("id", "x", np.repeat(range(101, 113), 2)),
    ("id", "Teilnehmer-Nr.", np.repeat([3, 5, 8, 9, 12, 20], 10)),
    ("id", "x", cycle("ada@example.org", "bo@example.org")),
    ("id", "x", ROW_NUMBERS),
    ("measurement", "x", np.repeat([19, 23, 31, 32, 44, 47, 58, 63], 2)),
    ("measurement", "Leeftijd", cycle(18, 19, 20, 21, 22, 24)),
    ("measurement", "x", cycle(*range(18, 70), n=500)),
    ("measurement", "x", cycle(*(f"{kg} kg" for kg in (55, 61, 64, 70, 72, 80, 93)), "no idea")),
    ("measurement", "x", np.random.default_rng(0).geometric(0.12, 2000)),
    ("free text", "Sport [Sonstiges]", padded("Judo", "Judo", "Polo")),
    ("free text", "x", padded("judo", "judo", "polo", "darts")),
    (
        "free text",
        "x",
        padded("no", "no", "no", "Too loud", "Fine by me", "more light", "ok", "Hm"),
    ),
    ("time", "x", STARTS),
    ("empty", "x", padded()),
    ("constant", "x", cycle("same")),
    ("multiple choice", "x", cycle("Bus;Tram", "Tram", "Tram;Car", "Bus", "Car;Bus")),
]


@pytest.mark.parametrize(("role", "heading", "cells"), NO_QUESTIONS)
def test_a_column_that_is_no_plain_question_is_found(role, heading, cells):
    assert role_of(heading, cells) == role


QUESTIONS = [
    ("x", [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 7]),
    ("x", [0, 10, 20, 30, 50, 60, 70, 80, 100, 70, 50, 50]),
    ("x", [1, 2, 3, 4, 5, 6, 7, 99, 4, 4, 5, 3]),
    ("x", np.random.default_rng(0).integers(1, 26, 400)),
    ("Country code", cycle(1, 7, 27, 31, 32, 33, 34, 39, 41, 44, 46, 49, 81, n=200)),
    ("Age", cycle(1, 2, 3, 4, 5, 6, 7)),
    ("Age", cycle("18-24", "25-34", "35-44", "45-54", "55-64", "65+")),
    ("x", cycle("A1", "A2", "A3", "A4", "A5", "A6", "A7")),
    ("Party ID", cycle(1, 2, 3, 4, 5, 6, 7)),
    ("Respondent", cycle("Mother", "Father", "Aunt", "Uncle", "Sister")),
    ("Brand name", cycle(*NAMES[:6])),
    ("Nombre", cycle(0, 1, 2, 3, 4)),
    ("Please specify your sex", [None, *cycle("Female", "Male")]),
    ("If yes, how often?", padded("Daily", "Weekly", "Daily", "Rarely", "Weekly")),
    ("Use: Other", padded("Other", "Other", "Other")),
]


@pytest.mark.parametrize(("heading", "cells"), QUESTIONS)
def test_a_question_that_resembles_one_stays(heading, cells):
    assert role_of(heading, cells) == "question"


def test_a_write_in_is_known_by_the_answer_before_it():
    sport = cycle("Otro", "Tenis", "Golf", "Tenis")
    which = cycle("Judo", None, None, None, "Polo", None, None, None)
    assert roles({"a": sport, "b": which})["b"] == "free text"
    assert roles({"a": np.roll(sport, 1), "b": which})["b"] == "question"


def test_a_seldom_answered_item_of_a_grid_stays():
    grid = {"Rate [Staff]": cycle("Good", "Fair", "Poor"), "Rate [Other]": padded("Good", "Poor")}
    assert set(roles(grid)) == {"question"}


def test_the_longer_heading_counts_too():
    data = pd.DataFrame({"Q1": cycle(18, 19, 20, 21, 22, 24)})
    assert cm.find_questions(data).loc["Q1", "role"] == "question"
    data.attrs["questions"] = {"Q1": "How old are you?"}
    assert cm.find_questions(data).loc["Q1", "role"] == "measurement"


# The cells of each platform's own columns. Their headings will say nothing.
LAYOUTS = {
    "LimeSurvey": [
        ROW_NUMBERS,
        cycle("1980-01-01 00:00:00", None),
        cycle(3, 1),
        cycle("fr", "pt-BR"),
        [1_000_003 * row for row in ROW_NUMBERS],
    ],
    "Microsoft Forms": [
        ROW_NUMBERS,
        STARTS,
        ENDS,
        cycle("anoniem"),
        padded(),
        cycle("Nederlands (België)\u200e", "Français (France)"),
    ],
    "Google Forms": [STARTS, cycle("a@example.org", "b@example.org"), cycle("3 / 5", "4 / 5")],
    "SurveyMonkey": [
        [11_800_000_000 + row for row in ROW_NUMBERS],
        cycle(400_000_001, 400_000_002),
        STARTS,
        ENDS,
        cycle("192.0.2.1", "192.0.2.2"),
        cycle("a@example.org", "b@example.org"),
        cycle("Ada", "Bo"),
        cycle("Berg", "Berg", "Dahl"),
        cycle("North", "South"),
    ],
    "Qualtrics": [
        STARTS,
        ENDS,
        cycle("Indirizzo IP", "Anteprima sondaggio"),
        cycle(100, 100, 40),
        cycle(61, 75),
        cycle("Vero", "Vero", "Falso"),
        ENDS,
        [f"R_{row:015}" for row in ROW_NUMBERS],
        cycle("anonymous", "preview"),
        cycle("IT", "EN"),
    ],
}


@pytest.mark.parametrize("first_question", [cycle(1, 2, 3), cycle("ja", "no")])
@pytest.mark.parametrize("platform", LAYOUTS)
def test_bookkeeping_is_known_under_any_headings(platform, first_question):
    columns = {f"kolumna {j}": cells for j, cells in enumerate(LAYOUTS[platform])}
    found = cm.find_questions(pd.DataFrame(columns | {"a": first_question, "b": cycle("x", "y")}))
    assert list(found.index[found["role"] == "question"]) == ["a", "b"]
    assert found["reason"].str.contains(platform).any()


def test_a_typed_table_that_begins_like_an_export_keeps_its_questions():
    columns = {
        "nr": ROW_NUMBERS,
        "day": STARTS,
        "mood": cycle(1, 2, 3),
        "tongue": cycle("de", "fr"),
    }
    assert list(roles(columns)) == ["id", "time", "question", "question"]


@pytest.mark.parametrize(
    ("points", "feedback", "cells"),
    [
        ("Punti - {}", "Commenti - {}", (0, 1)),
        ("{} [Nota]", "{} [Texto]", ("0.00 / 1", "1.00 / 1")),
    ],
)
def test_the_points_of_a_quiz_are_bookkeeping(points, feedback, cells):
    columns = {}
    for question in ("Capital?", "River?"):
        columns[question] = cycle("This", "That", "Neither")
        columns[points.format(question)] = cycle(*cells)
        columns[feedback.format(question)] = padded()
    assert list(roles(columns)) == ["question", "bookkeeping", "empty"] * 2


@pytest.mark.parametrize("dtypes", ["numpy_nullable", "pyarrow", "category"])
def test_the_roles_do_not_depend_on_the_dtypes(dtypes):
    columns = [*LAYOUTS["Google Forms"], *(cells for *_, cells in NO_QUESTIONS if len(cells) == N)]
    data = pd.DataFrame(dict(enumerate(columns)))
    if dtypes == "category":
        converted = data.apply(
            lambda cells: cells.astype(dtypes) if cells.dtype.kind == "O" else cells
        )
    else:
        converted = data.convert_dtypes(dtype_backend=dtypes)
    assert cm.find_questions(converted)["role"].equals(cm.find_questions(data)["role"])


def test_unusual_tables():
    data = pd.DataFrame({0: cycle(True, False), ("a", 1): cycle([1], [2]), "": cycle(np.inf, 1.5)})
    found = cm.find_questions(data)
    assert list(found) == ["role", "reason"] and list(found["role"]) == ["question"] * 3
    assert set(cm.find_questions(data[:0])["role"]) == {"empty"}
    assert cm.find_questions(pd.DataFrame()).empty
    with pytest.raises(ValueError, match="Several columns are called 'a'"):
        cm.find_questions(data.set_axis(["a", "a", "b"], axis=1))


@pytest.mark.parametrize(
    "times", [[f"{day} mars 2025" for day in ROW_NUMBERS], np.add(ROW_NUMBERS, 45_700.5)]
)
def test_a_layout_survives_a_spreadsheets_dates_and_a_typed_cell(times):
    ids, _, pages, languages, seeds = LAYOUTS["LimeSurvey"]
    columns = [ids, times, ["?", *pages[1:]], languages, seeds, cycle("x", "y")]
    assert list(roles(dict(enumerate(columns))) == "question") == [False] * 5 + [True]


def test_translated_names_serve_where_the_columns_were_moved():
    columns = {"Dernière page": cycle(2, 3), "a": cycle("x", "y"), "Date de soumission": STARTS}
    assert list(roles(columns)) == ["bookkeeping", "question", "time"]
    assert list(roles({"Idioma": cycle("es", "ca"), "Fecha": STARTS})) == ["question", "time"]


def test_a_quizs_total_is_told_from_a_rating_before_an_unused_box():
    columns = dict(enumerate([*LAYOUTS["Microsoft Forms"], cycle(1, 2, 3), padded()]))
    columns["Stolica?"] = cycle("x", "y")
    assert roles(columns)[6] == "question"
    assert roles(columns | {"Punkty - Stolica?": cycle(0, 1)})[6] == "bookkeeping"


def test_a_result_after_a_date_is_no_quiz_score():
    assert roles({"Tag": STARTS, "Ergebnis": cycle("Sieg", "Remis")})["Ergebnis"] == "question"
    assert roles({"Tag": STARTS, "Sterne": cycle("4/5", "5/5")})["Sterne"] == "question"


# ---- Headings with loose accents, and people who answered several times


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_heading_is_known_however_its_accents_are_stored(form):
    name = unicodedata.normalize(form, "Prénom")
    age = unicodedata.normalize(form, "Âge")
    assert role_of(name, cycle(*NAMES[:6], "Ada", n=24)) == "id"
    assert role_of(age, cycle(*range(19, 28), n=24)) == "measurement"


def test_two_names_of_one_platform_confirm_each_other():
    page = {"Dernière page": cycle(3, 4, 4)}
    language = {"Langue de départ": cycle("fr", "en")}
    assert set(roles(page | language)) == {"bookkeeping"}
    assert set(roles(page)) == {"question"}


def test_a_height_that_is_repeated_in_each_wave_is_a_measurement():
    heights = [1.62, 1.68, 1.69, 1.7, 1.71, 1.72, 1.77, 1.8, 1.89, 1.7]
    assert role_of("Altura", np.repeat(heights, 3)) == "measurement"
    assert role_of("Altura", np.repeat(heights, 12)) == "question"  # the levels of a design


def test_a_few_codes_whose_rows_stand_together_are_people():
    codes = np.repeat([f"S{k}" for k in range(1, 9)], [3, 2, 2, 3, 2, 1, 3, 2])
    assert role_of("Sujet", codes) == "id"
    assert role_of("Sujet", np.random.default_rng(0).permutation(codes)) == "question"
