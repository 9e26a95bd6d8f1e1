"""What the reader of a conjoint model's summary and plots meets first."""

import pytest

import cormodels as cm

FORMULA = "response ~ price + service"


def titles_of(results):
    _header, *tables = results.summary().tables
    return [table.title for table in tables]


def test_a_metric_summary_begins_with_the_utilities_and_their_importance(airline):
    rated = airline.assign(response=airline["response"].map({"A": 4, "B": 3, "C": 2, "D": 1}))
    titles = titles_of(cm.conjoint(FORMULA, rated).fit(scale="metric"))
    assert titles == [
        "Utilities, in the units of response and summing to zero",
        "Importance",
        "Tests of terms",
        "Part-worths (dimension 1)",
        "Dimensions",
        "Response scores",
    ]


@pytest.mark.parametrize(
    ("scale", "first"), [("metric", "Part-worths (dimension 1)"), ("nominal", "Dimensions")]
)
def test_the_first_table_for_answers_that_are_no_numbers(airline, scale, first):
    assert titles_of(cm.conjoint(FORMULA, airline, best="A").fit(scale=scale))[0] == first


def test_the_plot_of_a_cross_check_names_the_methods(airline):
    figure = cm.conjoint(FORMULA, airline, best="A").fit().cross_check().plot()
    axes = figure.axes[0]
    titles = [axes.get_title(side) for side in ("left", "center")]
    assert "Scores by CA, CCM and canonical correlation" in titles
