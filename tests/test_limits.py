"""Requests that are too large are refused, and ordinary ones are not."""

import pytest
from oversized import REQUESTS, frame, joined

from cormodels.formula import parse


@pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")  # the data are noise
@pytest.mark.parametrize("name", REQUESTS)
def test_a_request_past_a_limit_is_refused(name):
    make, ask = REQUESTS[name]
    made = make()
    with pytest.raises(ValueError, match=r"the limit is \d.*\. [A-Z]"):
        ask(made)


@pytest.mark.parametrize(
    ("right", "count"),
    [
        ("(.)**2", 465),
        (joined("*", 12), 4095),
        (f"({joined('+', 3)})**1000", 7),
        ("(.):a1 - .", 29),
    ],
)
def test_large_formulas_within_the_limit_expand(right, count):
    assert len(parse(f"a0 ~ {right}", list(frame(10, 31))).right) == count
