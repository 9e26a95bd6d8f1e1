"""What a cell means does not depend on how far down the file it or its evidence stands."""

import pytest

from cormodels import DataWarning


def amounts(late_cell, evidence, *, n_rows, separator=";", is_evidence_first=False):
    """Write varied whole numbers with a gap, and then one more cell."""
    rows = [(str(k + 1) if k != 50 else "", "2") for k in range(n_rows)] + [(late_cell, "2")]
    rows.insert(0 if is_evidence_first else len(rows), ("7", evidence))
    return "".join(separator.join(row) + "\n" for row in [("amount", "size"), *rows])


@pytest.mark.parametrize("n_rows", [60, 3000])
@pytest.mark.parametrize("is_evidence_first", [False, True])
@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(
    ("cell", "evidence", "value"),
    [("9.000", "0,5", 9000), ("9,000", "0.5", 9000), ("9.000", "0.5", 9), ("9,000", "0,5", 9)],
)
def test_a_round_thousand_follows_the_mark_of_the_file(
    read, monkeypatch, cell, evidence, value, separator, is_evidence_first, n_rows
):
    monkeypatch.setattr("cormodels.io.splitting._BLOCK_BYTES", 8000)  # a later block holds it
    text = amounts(
        cell, evidence, n_rows=n_rows, separator=separator, is_evidence_first=is_evidence_first
    )
    assert read(text)["amount"][n_rows + is_evidence_first] == value


def test_a_late_round_thousand_without_evidence_is_refused(read):
    text = amounts("9.000", "3", n_rows=3000)
    with pytest.raises(ValueError, match="'9.000' in row 3002 of 'amount' may have"):
        read(text)
    assert read(text, decimal=",")["amount"][3000] == 9000
    assert read(text, decimal=".")["amount"][3000] == 9


def test_a_late_whole_number_with_a_mark_is_evidence_too(read):
    table = read(amounts("9.00", "1,250", n_rows=3000))
    assert table["size"].iloc[-1] == 1250


def test_lakhs_are_no_number_under_a_decimal_comma(read):
    text = "town;people\nPune;12,34,567\nGoa;900\n"
    assert read(text)["people"].tolist() == [1_234_567, 900]
    with pytest.warns(DataWarning, match='pass decimal="."'):
        assert read(text, decimal=",")["people"].tolist() == ["12,34,567", "900"]


@pytest.mark.filterwarnings("ignore::cormodels.DataWarning")
@pytest.mark.parametrize("cell", ["007", "-007", "1234567890123456", "inf", "5."])
def test_a_late_code_is_read_as_an_early_one_is(read, cell):
    for n_rows in (60, 3000):
        assert read(amounts(cell, "3", n_rows=n_rows))["amount"][n_rows] == cell
