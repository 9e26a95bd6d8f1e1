"""A conjoint model's warnings are records, which later results inherit and a shell can read."""

import numpy as np
import pytest
from helpers import study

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
        ("value", {}, "use --scale ordinal or --scale metric;"),
        ("rating", {"method": "ca", "scale": "metric"}, "For --scale metric, use --method cancorr"),
    ],
)
def test_a_refusal_has_a_wording_for_the_command(ratings, response, options, flags):
    with pytest.raises(ValueError) as refusal:
        cm.conjoint(f"{response} ~ brand + price", ratings).fit(**options)
    assert flags in for_command(refusal.value.args[0])
