"""What the reader of a conjoint model's summary and plots meets first."""

import cormodels as cm

FORMULA = "response ~ price + service"


def titles_of(results):
    _header, *tables = results.summary().tables
    return [table.title for table in tables]


def test_the_tables_of_a_summary_keep_their_released_positions(airline):
    rated = airline.assign(response=airline["response"].map({"A": 4, "B": 3, "C": 2, "D": 1}))
    titles = titles_of(cm.conjoint(FORMULA, rated).fit(scale="metric"))
    assert titles == [
        "Dimensions",
        "Response scores",
        "Part-worths (dimension 1)",
        "Tests of terms",
        "Importance",
        "Utilities, in the units of response and summing to zero",
    ]


def test_the_plot_of_a_cross_check_names_the_methods(airline):
    figure = cm.conjoint(FORMULA, airline, best="A").fit().cross_check().plot()
    axes = figure.axes[0]
    titles = [axes.get_title(side) for side in ("left", "center")]
    assert "Scores by CA, CCM and canonical correlation" in titles
