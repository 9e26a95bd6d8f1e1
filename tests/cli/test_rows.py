"""--where, and the previews and unfinished records that it is offered for."""

import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import pasted, questionnaire, study

import cormodels as cm

N = 60
ANSWERS = questionnaire(N, [3, 3, 3, 2], np.random.default_rng(5))
IS_PREVIEW = np.arange(N) < 4
IS_UNFINISHED = np.arange(N) % 7 == 3  # one of which is a preview too
IS_REAL = ~IS_PREVIEW & ~IS_UNFINISHED
TIMES = [f"2025-01-09 10:{minute:02}:00" for minute in range(N)]
IDS = [f"R_{row:015}" for row in range(N)]


def marks(preview, unfinished, otherwise):
    return np.select([IS_PREVIEW, IS_UNFINISHED], [preview, unfinished], otherwise)


def offered(err):
    return shlex.split(pasted(r"add (--where .*)", err))


EXPORTS = {
    "Qualtrics' labels": {
        "ResponseId": IDS,
        "Status": np.where(IS_PREVIEW, "Survey Preview", "IP Address"),
        "Finished": ~IS_UNFINISHED,
    },
    "Qualtrics' codes, with a gap": {
        "ResponseId": IDS,
        "Status": [1, 2, 8, 17, None, 4, 16, *[0] * (N - 7)],
        "Finished": (~IS_UNFINISHED).astype(int),
    },
    "Qualtrics' channel and progress": {
        "ResponseId": IDS,
        "DistributionChannel": np.where(IS_PREVIEW, "preview", "qr"),
        "Progress": np.where(IS_UNFINISHED, np.arange(N), 100),
    },
    "Qualtrics in French": {
        "Date de début": TIMES,
        "Date de fin": TIMES,
        "Type de réponse": np.where(IS_PREVIEW, "Aperçu de l'enquête", "Adresse IP"),
        "Progression": np.where(IS_UNFINISHED, 50, 100),
        "Durée": 300,
        "Terminé": np.where(IS_UNFINISHED, "Faux", "Vrai"),
        "Date enregistrée": TIMES,
        "ID de réponse": IDS,
    },
    "LimeSurvey in Dutch": {
        "Antwoord-ID": range(N),
        "Datum verzonden": np.where(IS_REAL, TIMES, None),
        "Laatste pagina": np.where(IS_REAL, 4, 2),
        "Starttaal": "nl",
    },
    "REDCap": {"record_id": range(N), "diet_complete": np.where(IS_REAL, 2, 0)},
    "Typeform": {"Network ID": IDS, "Response Type": np.where(IS_REAL, "completed", "partial")},
    "Sawtooth": {"sys_RespNum": range(N), "sys_RespStatus": marks(4, 2, 5)},
    "SoSci": {
        "QUESTNNR": "base",
        "MODE": np.where(IS_PREVIEW, "pretest", "interview"),
        "FINISHED": (~IS_UNFINISHED).astype(int),
    },
}


@pytest.mark.parametrize("platform", EXPORTS)
def test_one_pasted_condition_leaves_out_previews_and_unfinished_records(run, platform):
    export = pd.DataFrame(EXPORTS[platform]).join(ANSWERS)
    export.to_csv("export.csv", index=False)
    ANSWERS[IS_REAL].to_csv("real.csv", index=False)
    _, _, err = run("mca", "export.csv")
    assert err.count("--where") == 1 and "unfinished" in err

    _, out, err = run("mca", "export.csv", *offered(err))
    assert out == run("mca", "~ q0 + q1 + q2 + q3", "real.csv")[1]
    assert f"Left out {np.sum(~IS_REAL)} of 60 rows" in err and " marks " not in err


def test_a_status_of_ones_own_marks_nothing(run):
    ANSWERS.assign(ResponseId=IDS, Status=[1, 2, 4] * 20).to_csv("own.csv", index=False)
    assert "--where" not in run("ca", "Status ~ q0", "own.csv")[2]


def test_no_condition_is_offered_that_would_keep_nothing(run):
    ANSWERS.assign(ResponseId=IDS, Status="Survey Test").to_csv("tests.csv", index=False)
    _, _, err = run("mca", "tests.csv")
    assert "60 rows as previews" in err and "--where" not in err


def _studies():
    rng = np.random.default_rng(1)
    ratings = study(N, rng)[0]
    wide = pd.DataFrame(ratings["rating"].to_numpy().reshape(N, -1)).add_prefix("card")
    cards = ratings[["brand", "price"]][: wide.shape[1]].assign(card=list(wide))
    costs = pd.DataFrame(rng.integers(1, 9, (N, 2)), columns=["cost1", "cost2"])
    tasks = costs.assign(choice=rng.integers(1, 3, N))
    return cards, {
        'ca "q0 ~ q1" FILE': ANSWERS,
        'mca "~ q0 + q1 + q2" FILE': ANSWERS,
        'cancorr "cost1 ~ cost2 + q0" FILE': costs.join(ANSWERS),
        'conjoint "cost1 ~ q0 + q1" FILE --scale metric': costs.join(ANSWERS),
        'conjoint "rating ~ brand + price" FILE --profiles cards.csv --scale metric': wide,
        'choice "choice ~ linear(cost)" FILE': tasks,
    }


CARDS, STUDIES = _studies()


@pytest.mark.parametrize("command", STUDIES)
def test_every_model_points_them_out_and_leaves_them_out(run, command):
    CARDS.to_csv("cards.csv", index=False)
    export = pd.DataFrame(EXPORTS["Qualtrics' labels"]).join(STUDIES[command])
    export.to_csv("export.csv", index=False)
    export[IS_REAL].to_csv("real.csv", index=False)
    arguments = shlex.split(command.replace("FILE", "export.csv"))
    status, out, _ = run(*arguments, *offered(run(*arguments)[2]))
    assert (status, out) == (0, run(*shlex.split(command.replace("FILE", "real.csv")))[1])


def test_a_gap_is_false_and_conditions_add_up(run):
    ANSWERS.assign(wave=[1, 2, 2, None] * 15).to_csv("waves.csv", index=False)
    _, _, err = run("mca", "waves.csv", "--where", "wave != 1")
    assert "Left out 30 of 60 rows" in err and "In 15 rows a value is missing" in err
    both = run("mca", "waves.csv", "--where", "wave == 2", "--where", "q3 == 'a'")
    assert both[1] == run("mca", "waves.csv", "--where", "wave == 2 & q3 == 'a'")[1] != ""


def test_questions_are_chosen_among_the_rows_that_are_kept(run):
    ANSWERS.to_csv("answers.csv", index=False)
    assert "constant: 'q3'" in run("mca", "answers.csv", "--where", "q3 == 'a'")[2]


def test_the_words_of_spss_may_stand_in_a_heading_or_an_answer():
    answers = ANSWERS.rename(columns={"q0": "TV AND RADIO"}).replace({"q1": {"a": "A OR B"}})
    condition = "(`TV AND RADIO` == 'a') | (q1 == 'A OR B')"
    res = cm.ca("q2 ~ q3", answers, subset=condition).fit()
    assert res.nobs == ((ANSWERS["q0"] == "a") | (ANSWERS["q1"] == "a")).sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mca", "--where", "q0 == 'z'"], "keeps none of the 60 rows"),
        (["mca", "--where", "q0 = 'a'"], "write == for equality"),
        (["mca", "--where", "q0 == 'a' and q1 == 'a'"], "write & for 'and'"),
        (["mca", "--where", "q0 <> 'a'"], "operator of SPSS"),
        (["mca", "--where", "q0 NE 'a'"], "operator of SPSS"),
        (["mca", "--where", "(q0 == 'a') AND (q1 == 'a')"], "operator of SPSS"),
        (["mca", "--where", "q0"], "Give --where a comparison"),
        (["mca", "--where", "q9 == 'a'"], "no column 'q9'"),
        (["ca", "--where", "q0 == 'a'"], "--where works on raw rows"),
    ],
)
def test_a_faulty_condition_is_refused(run, arguments, message):
    ANSWERS.to_csv("answers.csv", index=False)
    status, _, err = run(*arguments, "answers.csv")
    assert status == 1 and message in err
