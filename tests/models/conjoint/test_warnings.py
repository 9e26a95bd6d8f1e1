"""A conjoint model's warnings are records, which later results inherit and a shell can read."""

import numpy as np
import pytest
from helpers import as_options, pasted, study, told

import cormodels as cm
from cormodels.notices import notices_of
from cormodels.phrasing import for_command

pytestmark = pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")


@pytest.fixture(scope="module")
def ratings():
    return study(6, np.random.default_rng(0))[0]


def test_later_results_inherit_the_guess_at_the_best_answer(ratings):
    worded = ratings.assign(rating=np.where(ratings.rating > 4, "keep it", "bin"))
    res = cm.conjoint("rating ~ brand + price", worded, groups="respondent").fit()
    (guess,) = [notice for notice in notices_of(res) if notice.code == "assumed-best"]
    assert guess.place == ("rating",)
    assert "best='keep it'" in guess.mend
    assert "--best 'keep it'" in for_command(guess.mend)
    for later in (res.individual(), res.bootstrap(50, rng=0)):
        assert guess in notices_of(later)
        assert later.summary().as_text().count("It was assumed that") == 1


@pytest.mark.parametrize(
    ("response", "options", "flags"),
    [
        ("value", {}, "use --scale ordinal or --scale metric."),
        ("rating", {"method": "ca", "scale": "metric"}, "For --scale metric, use --method cancorr"),
    ],
)
def test_a_refusal_has_a_wording_for_the_command(ratings, response, options, flags):
    with pytest.raises(ValueError) as refusal:
        cm.conjoint(f"{response} ~ brand + price", ratings).fit(**options)
    assert flags in for_command(refusal.value.args[0])


def test_the_warning_of_an_uneven_design_quotes_both_methods_alike(ratings):
    res = cm.conjoint("rating ~ brand + price", ratings[3:]).fit(method="ca")
    (warning,) = [notice for notice in notices_of(res) if notice.code == "not-orthogonal"]
    assert 'method="ca"' in warning.cause
    assert 'method="cancorr"' in warning.mend
    assert "--method ca " in for_command(warning.cause)


def test_the_advice_on_a_word_among_held_out_ratings_works(ratings, tmp_path):
    each = cm.conjoint("value ~ brand + price", ratings, groups="respondent")
    each = each.fit(scale="metric").individual()
    worded = ratings.assign(value=ratings["value"].astype(object).mask(ratings.index == 0, "later"))
    advice = pasted(r"na_values=\{.*\}", told(lambda: each.holdout(worded))[1])
    worded.to_csv(tmp_path / "ratings.csv", index=False)
    mended = cm.read_table(tmp_path / "ratings.csv", **as_options(advice))
    assert mended["value"].isna().sum() == 1
    assert told(lambda: each.holdout(mended))[0] is not None


def test_the_advice_on_answers_without_an_order_names_the_response(airline):
    model = cm.conjoint("response ~ price", airline, best="B")
    assert "as C(response, levels=[...])" in told(lambda: model.fit(scale="metric"))[1]
