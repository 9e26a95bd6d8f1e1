"""The mfa command, and the weights of questions in the mca command."""

import pytest
from helpers import flat

import cormodels as cm

BLOCKS = ["--block", "first=a + b + c", "--block", "second = linear(y1) + linear(y2) + d"]


def test_mfa_prints_the_librarys_summary(run, survey):
    status, out, _ = run("mfa", "survey.csv", *BLOCKS, "--supplementary", "sex", "--n-dims", "3")
    blocks = {"first": "a + b + c", "second": "linear(y1) + linear(y2) + d"}
    summary = flat(cm.mfa(blocks, survey, supplementary="sex").fit(n_dims=3).summary())
    assert status == 0
    assert summary[summary.index("Dimensions (") :] in flat(out)


def test_mfa_takes_the_options_of_a_survey(run):
    options = ["--index", "id", "--where", "age > 25", "--exclude", "a1", "--weights", "w"]
    status, out, _ = run("mfa", *BLOCKS, "survey.csv", *options, "--cross-check")
    assert status == 0
    assert "Excluded categories: 1" in flat(out)
    assert "hold" in out
    assert "FAIL" not in out


def test_mca_takes_the_weights_of_questions(run, survey):
    flags = ["--question-weights", "a=2,b=1", "--question-weights", "linear(y1)=0.5"]
    status, out, _ = run("mca", "~ a + b + linear(y1)", "survey.csv", *flags)
    res = cm.mca("~ a + b + linear(y1)", survey, question_weights={"a": 2, "y1": 0.5}).fit()
    assert status == 0
    assert f"{res.eigenvalues[1]:.4f}" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mfa"], "--block"),
        (["mfa", "--block", "a + b"], "give a name and its questions"),
        (["mfa", "--block", "x=a", "--block", "x=b"], "--block names 'x' twice"),
        (["mfa", "--block", "x=a + b", "--block", "y="], "'y' is empty"),
        (["mca", "a + b", "--question-weights", "a"], "give a question and a number"),
        (["mca", "a + b", "--question-weights", "z=2"], "--question-weights names 'z'"),
        (["mca", "a + b", "--question-weights", "a=-1"], "positive number"),
    ],
)
def test_a_mistake_gets_one_line(run, arguments, message):
    status, _, err = run(*arguments, "survey.csv")
    assert status != 0
    assert message in err
