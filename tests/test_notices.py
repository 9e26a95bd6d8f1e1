"""A warning is one record, which Python, the command and the summaries each show."""

import pickle
import warnings

import pytest
from helpers import flat

import cormodels as cm
from cormodels.notices import Notice, notice_of, notices_of, warn
from cormodels.phrasing import for_command, joined, option


def test_a_warning_carries_its_record_and_points_at_the_callers_line():
    mend = "Pass " + option("missing", "drop") + "."
    with pytest.warns(cm.DesignWarning) as caught:
        warn("gaps", "'age' has gaps.", mend=mend, place=["age"], category=cm.DesignWarning)
    notice = notice_of(caught[0].message)
    assert notice == Notice("gaps", "'age' has gaps.", mend, ("age",))
    assert caught[0].message.args[0] == "'age' has gaps. Pass missing=\"drop\"."
    assert for_command(notice.text) == "'age' has gaps. Pass --missing drop."
    assert caught[0].filename == __file__


def test_both_wordings_survive_joining_and_a_pickle():
    advice = joined(" or ", [option("pool", 0.05), option("exclude", ["a b", -9]), "neither"])
    copy = pickle.loads(pickle.dumps(advice))
    assert copy == "pool=0.05 or exclude=['a b', -9] or neither"
    assert for_command(copy) == "--pool 0.05 or --exclude 'a b' --exclude=-9 or neither"


def test_results_list_the_warnings_of_whatever_made_them(airline):
    data = airline.assign(price=airline["price"].mask(airline.index == 0))
    with warnings.catch_warnings(record=True, action="always") as caught:
        res = cm.conjoint("response ~ price + airline", data, best="A").fit()
    boot = res.bootstrap(5, rng=0)
    assert notices_of(res) == notices_of(boot) == [notice_of(one.message) for one in caught]
    assert flat(boot.summary()).count("Dropped 1 row") == 1
