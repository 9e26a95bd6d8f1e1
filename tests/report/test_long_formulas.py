"""A formula in the header of a summary breaks between its terms, however it was typed."""

import pytest

import cormodels as cm
from cormodels.report import Document
from cormodels.report.text import WIDTH, as_text, preview_as_text

TERMS = [
    "C(size, levels=['very small', 'small + cheap', 'large'])",
    "`How  likely (0 + 10)?`",
    "linear(price, degree=2)",
    "I(length + width)",
    "brand",
    "pd.qcut(income, 4, duplicates='drop')",
]


def document_of(formula):
    return Document(title="Title", header=[("Formula", formula)], tables=[])


def header_of(formula):
    return as_text(document_of(formula)).splitlines()[2:-1]


@pytest.mark.parametrize("plus", [" + ", "+", "\n        + "])
@pytest.mark.parametrize("lay_out", [as_text, preview_as_text])
def test_no_term_is_cut_or_changed(plus, lay_out):
    lines = lay_out(document_of("rating ~ " + plus.join(TERMS))).splitlines()
    assert max(map(len, lines)) <= WIDTH
    for term in TERMS:
        assert any(term in line for line in lines)


def test_a_formula_on_several_lines_has_the_summary_of_one_on_a_single_line():
    airline = cm.datasets.load("airline")
    on_several_lines = """
        response ~ price
            + timetable
            + service
    """
    summaries = [
        str(cm.conjoint(formula, airline, best="A").fit().summary())
        for formula in (on_several_lines, "response ~ price + timetable + service")
    ]
    assert summaries[0] == summaries[1]


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ (" + " + ".join(f"question{i}" for i in range(20)) + ")**2 + last",
        "a_long_name" * 10 + " ~ b",
        "y ~ a) Don't know + " + " + ".join(f"question{i}" for i in range(20)),
    ],
)
def test_a_term_that_no_line_can_hold_is_shown_in_full(formula):
    lines = header_of(formula)
    assert max(map(len, lines)) <= WIDTH
    assert lines[0].strip() != "Formula:"
    assert "".join("".join(lines).split()) == "Formula:" + "".join(formula.split())
