"""Headings that run over several lines, as a form's do."""

import pandas as pd
import pytest

import cormodels as cm
from cormodels.formula import as_written, parse_condition, parse_terms


@pytest.mark.parametrize("line_break", ["\n", "\r\n", " \n\n ", "\t"])
@pytest.mark.parametrize("typed", ["`Your pet? (One only)`", "Your pet? (One only)", "`{name}`"])
def test_a_break_may_be_written_as_it_is_or_as_a_space(line_break, typed):
    name = f"Your pet?{line_break}(One only)"
    terms = parse_terms(f"home + {typed.format(name=name)}", ["home", name])
    assert terms[1].factors[0].columns == (name,)
    assert as_written(name) == "`Your pet? (One only)`"


def test_such_a_name_works_in_a_condition():
    frame = pd.DataFrame({"Pets\n(number)": [0, 2]})
    condition = parse_condition("`Pets (number)` > 1", list(frame))
    assert condition.fit(frame).tolist() == [False, True]


def test_a_name_with_a_real_space_comes_first_and_q_reaches_the_other():
    columns = ["a\nb", "a b"]
    terms = parse_terms(r"`a b` + Q('a\nb')", columns)
    assert [term.factors[0].columns for term in terms] == [("a b",), ("a\nb",)]


@pytest.mark.parametrize(
    ("text", "advice"), [("a = 1", "write =="), ("a = 'x (y)'", "write =="), (" ", "empty")]
)
def test_a_faulty_condition_is_explained(text, advice):
    with pytest.raises(cm.FormulaError, match=advice):
        parse_condition(text, ["a"])


@pytest.mark.parametrize("typed", ["Fréquence", "C(Fréquence)", "`Fréquence`"])
def test_an_accent_that_was_saved_apart_from_its_letter(typed):
    name = "Fre\u0301quence"
    assert parse_terms(f"home + {typed}", ["home", name])[1].factors[0].columns == (name,)


@pytest.mark.parametrize("space", [" ", "\t", "\n    "])
def test_a_formula_may_begin_and_end_with_spaces_or_a_line_break(space):
    terms = parse_terms(f"{space}home +{space}C(`my pet`){space}", ["home", "my pet"])
    assert [term.factors[0].columns for term in terms] == [("home",), ("my pet",)]
