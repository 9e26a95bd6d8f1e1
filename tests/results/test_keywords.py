"""A misplaced argument gets an error that says where it belongs, and that advice works."""

import pytest
from helpers import close

import cormodels as cm

JUICE = cm.datasets.load("juice")
AIRLINE = cm.datasets.load("airline")
BLOCKS = {"offer": "price + service", "answer": "response"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cm.CA(JUICE, subset="wave == 2"), r"cm.CA\(\) takes no 'subset'.*subset_rows="),
        (lambda: cm.CA(JUICE, supplementary="x"), "supplementary_rows="),
        (lambda: cm.CA(JUICE, psu="school"), r"option of cm.ca\(\), so"),
        (lambda: cm.CA(JUICE, n_dims=3), r"model.fit\(n_dims="),
        (lambda: cm.CA(JUICE).fit(n_components=3), "it is called n_dims"),
        (lambda: cm.ca("response ~ price", AIRLINE, wieghts="n"), "Did you mean 'weights'"),
        (lambda: cm.mca("~ .", AIRLINE, n_dims=3), r"cm.mca\(\) takes no 'n_dims'.*model.fit"),
        (lambda: cm.MCA(AIRLINE).fit(missing="drop"), r"cm.MCA\(\) and cm.mca\(\)"),
        (lambda: cm.mfa(BLOCKS, AIRLINE).fit(ndims=3), r"fit\(\) takes no 'ndims'.*'n_dims'"),
        (lambda: cm.cancorr("response ~ price", AIRLINE, cov_type="HC1"), "option of the fit"),
        (lambda: cm.conjoint("response ~ price", AIRLINE, scale="metric"), r"model.fit\(scale="),
        (lambda: cm.conjoint("response ~ price", AIRLINE).fit(best="A"), r"cm.conjoint\(\), so"),
        (lambda: cm.choice("response ~ price", AIRLINE, tasks="airline"), "Did you mean 'task'"),
        (lambda: cm.choice("response ~ price", AIRLINE, groups="airline"), "needs task=. Name"),
    ],
)
def test_a_misplaced_keyword_is_explained(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_the_advice_on_subsets_of_a_table_holds():
    labels = JUICE.index[:5].tolist()
    whole = cm.CA(JUICE).fit().rows.mass[labels]
    close(cm.CA(JUICE, subset_rows=labels).fit().rows.mass, whole)
    close(cm.CA(JUICE.loc[labels]).fit().rows.mass, whole / whole.sum())
