"""A file gives the same table, warnings and errors whether Arrow or pandas splits it."""

import random
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

from cormodels.io import as_table, open_file, splitting
from cormodels.io.grid import recoded

pytest.importorskip("pyarrow")

N_ROWS = 1200  # more than the sample, so that the odd cells come as a surprise
ODD_CELLS = [
    *["", " ", "NA", "nan", "NaN", "inf", "-inf", "#N/A", "TRUE", "x", "Zoë", "\ufeff"],
    *["007", "+5", " 5", "5 ", "5.", ".5", "1e3", "1e999", "0x1F", "1_0", "-0", "2.000", "9" * 17],
    *['""', '"7"', '"1,5"', '"a,b;c"', '"a\nb"', '"a\n"', '"a""b"', 'a"b', '"a"b', '"a"b"', '"a'],
    *["\n", "\n\n", "a,b", "a;b", "a\\", '"a\\"'],
]


def awkward_file(seed):
    """Write answers, ids, weights and names in any order, with a few odd cells among them."""
    rng = random.Random(seed)
    separator = rng.choice(",;\t")
    mark = "," if separator == ";" else "."
    kinds = [
        lambda i: rng.choice(["yes", "no", ""]),
        lambda i: rng.choice(['"well, no"', "Très bien"]),
        lambda i: str(rng.randint(1, 5)),
        lambda i: str(i + 1),
        lambda i: f"{rng.uniform(-9, 9):.4f}".replace(".", mark),
        lambda i: f"name {i}",
    ]
    columns = rng.choices(kinds, k=rng.randint(1, 4))
    rows = [[cell(i) for cell in columns] for i in range(N_ROWS)]
    for _ in range(rng.randint(0, 3)):
        row = rows[rng.choice([rng.randrange(N_ROWS), rng.randrange(1000, N_ROWS), -1])]
        row[rng.randrange(len(row))] = rng.choice(ODD_CELLS)
    header = [f"q{j}" for j in range(len(columns))]
    lines = [separator.join(row) for row in [header, *rows]]
    return rng.choice(["", "A survey\n"]) + "\n".join(lines) + rng.choice(["\n", "\n", ""])


def outcome(read, text):
    """Return the table or the error's text, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            table = read(text)
        except ValueError as error:
            table = str(error)
    return table, [str(warning.message) for warning in caught]


def check_same_without_arrow(read, text, monkeypatch):
    table, messages = outcome(read, text)
    with monkeypatch.context() as patch:
        patch.setattr(splitting, "split_with_arrow", lambda *_, **__: None)
        expected, expected_messages = outcome(read, text)
    assert messages == expected_messages
    if isinstance(expected, str):
        assert table == expected
    else:
        pd.testing.assert_frame_equal(table, expected, rtol=1e-15, atol=0)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr("cormodels.io.splitting._BLOCK_BYTES", 9000)
    monkeypatch.setattr("cormodels.io.arrow_blocks._STRETCH_BYTES", 2000)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(15))
def test_awkward_files_are_read_alike(read, monkeypatch, seed):
    check_same_without_arrow(read, awkward_file(seed), monkeypatch)


@pytest.mark.parametrize("cell", ["nan", "inf", "0x1F", "2.000", '"5', " "])
def test_a_late_word_among_numbers_is_read_alike(read, monkeypatch, cell):
    text = "pet;id\n" + "".join(f"cat;{i}\n" for i in range(N_ROWS)) + f"dog;{cell}\n"
    check_same_without_arrow(read, text, monkeypatch)


@pytest.mark.parametrize("ending", ["", "\n", "\n3,dog\n"])
def test_a_quotation_that_is_never_closed_is_refused(read, ending):
    with pytest.raises(ValueError, match="never closed"):
        read('id,pet\n1,cat\n2,"dog' + ending)


def test_the_row_of_an_open_quotation_counts_a_title(read):
    rows = "".join(f"{i},cat\n" for i in range(N_ROWS))
    with pytest.raises(ValueError, match=f"in row {N_ROWS + 3} of"):
        read("A survey\nid,pet\n" + rows + '0,"dog\n')


@pytest.mark.usefixtures("small_blocks")
def test_a_cut_within_a_quoted_cell_loses_nothing(read):
    remark = "one,line\n" * 1500 + "end"  # longer than a block, and each line could be a row
    table, _ = outcome(read, "pet,remark\n" + "cat,none\n" * 50 + f'dog,"{remark}"\nhen,none\n')
    assert table["remark"].tolist() == ["none"] * 50 + [remark, "none"]


@pytest.mark.usefixtures("small_blocks")
def test_only_an_irregular_block_is_left_to_pandas(read, monkeypatch):
    blocks = []
    split_with_pandas = splitting._split_with_pandas

    def record(text, plan):
        blocks.append(bytes(text))
        return split_with_pandas(text, plan)

    monkeypatch.setattr(splitting, "_split_with_pandas", record)
    rows = "".join(f'{i},"well, no",{i / 7:.4f}\n' for i in range(N_ROWS))
    table, _ = outcome(read, "id,answer,weight\n" + rows + "Source: our survey\n")
    assert table["id"].tolist() == list(range(N_ROWS))
    assert {b"Source" in block for block in blocks} == {True}


def test_pyarrow_is_not_needed(read, monkeypatch):
    monkeypatch.delattr("pyarrow.csv", raising=False)
    monkeypatch.setitem(sys.modules, "pyarrow.csv", None)
    assert read("id,pet\n1,cat\n2,dog\n")["pet"].tolist() == ["cat", "dog"]


@pytest.mark.parametrize("n_answers", [3, 40, 127, 128, 300])
def test_a_long_column_keeps_its_last_and_rarest_answer(tmp_path, n_answers):
    answers = [f"a{i % (n_answers - 1)}" for i in range(12_000)] + [None, "rare"]
    frame = pd.DataFrame({"answer": answers, "wave": "first"})
    frame.to_csv(path := tmp_path / "long.csv", index=False)
    for as_categories in (False, True):
        table = as_table(open_file(path), as_categories=as_categories)
        assert table["answer"].dropna().to_dict() == frame["answer"].dropna().to_dict()


@pytest.mark.parametrize("code_type", [np.int8, np.int16])
@pytest.mark.parametrize("new_type", [np.int8, np.int16])
def test_recoding_is_a_look_up(code_type, new_type):
    rng = np.random.default_rng(0)
    codes = rng.integers(128, size=1000).astype(code_type)[::2]
    new_codes = rng.integers(-1, 100, size=300).astype(new_type)
    np.testing.assert_array_equal(recoded(codes, new_codes), new_codes[codes], strict=True)
