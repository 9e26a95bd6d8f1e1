import pandas as pd
import pytest

from cormodels.labels import natural_order


@pytest.mark.parametrize(
    "labels",
    [
        ["$50", "$100", "$1,500"],
        ["Under 18", "18-24", "25-64", "65+"],
        ["GBP: <9", "GBP: 10-19", "GBP: >=60", "unknown"],
        ["Brand 2", "Brand 10", "Model 1"],
        ["-10%", "-5%", "0%", "2.5%", "10%"],
        ["$50:T1", "$50:T2", "$100:T1"],
    ],
)
def test_alphabetical_text_is_put_in_its_natural_order(labels):
    index = pd.Index(sorted(labels))
    assert list(index[natural_order(index)]) == labels


def test_an_order_that_somebody_chose_stays():
    assert list(natural_order(pd.Index(["$50", "$150", "$100"]))) == [0, 1, 2]
