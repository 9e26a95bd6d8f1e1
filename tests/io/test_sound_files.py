"""Sound files are read whole and without a warning, and their unsound neighbours still get one."""

import pytest

from cormodels import DataWarning


@pytest.mark.parametrize("unticked", ["", "0", "-"])
def test_tick_boxes_that_hold_their_own_names(read, unticked):
    options = ["Bus", "Tram", "Bike"]
    rows = [options]
    for k in range(1, 22):
        rows.append([name if k >> j & 1 else unticked for j, name in enumerate(options)])
    text = "".join(f"{','.join(row)},{k or 'id'}\n" for k, row in enumerate(rows))
    assert list(read(text)) == [*options, "id"]


def test_a_file_with_tick_boxes_but_no_header_is_still_noticed(read):
    with pytest.warns(DataWarning, match="looks like data"):
        read("Bus,Tram,town\n" + "Bus,,village\n,Tram,town\n" * 5)


@pytest.mark.parametrize("rows_per_id", [1, 20])
def test_a_long_column_of_text_ids(read, rows_per_id):
    rows = [f"yes,P{k % (60_000 // rows_per_id)}\n" for k in range(60_000)]
    assert len(read("answer,id\n" + "".join(rows))) == 60_000


def test_a_word_that_recurs_in_a_long_column_of_numbers_is_still_noticed(read):
    rows = [f"yes,{'refused' if k % 5 == 0 else k}\n" for k in range(60_000)]
    with pytest.warns(DataWarning, match="because of 'refused'"):
        read("answer,income\n" + "".join(rows))


def test_a_last_respondent_with_only_an_id_is_no_note(read):
    text = "id,answer\n" + "".join(f"P{k},{'yes' if k % 2 else 'no'}\n" for k in range(12))
    assert read(text + "P12,\n")["id"].iloc[-1] == "P12"
    with pytest.warns(DataWarning, match="notes under the table"):
        assert len(read(text + "Wave 2,\n")) == 12


def test_a_mean_is_as_exact_with_a_percent_sign_as_without(read):
    shares = [10, 20, 20, 30, 30, 30, 11]  # whose mean is 21.57
    text = "brand,share\n" + "".join(f"b{k},{share}%\n" for k, share in enumerate(shares))
    with pytest.warns(DataWarning) as caught:
        assert len(read(text + "Mean,21.6%\n")) == len(shares)
    assert "sums up" in str(caught[0].message)


def test_tick_boxes_that_some_skipped(read):
    assert len(read("Bus,Tram,Bike\n" + "Bus,0,\n0,,Bike\n,Tram,0\n" * 4)) == 12


def answers(levels):
    return "g,x\n" + "".join(f"a,{level}\n" for level in levels * 5)


@pytest.mark.parametrize(
    "levels", ["None 1 2 3 4+", "Never 1 2 3 More", "K 1 2 3", "208 308 Golf", "1 2 3 4+ DK"]
)
def test_levels_that_are_partly_numbers(read, levels):
    assert set(read(answers(levels.split()))["x"]) == set(levels.split())


@pytest.mark.parametrize("word", ["Don't know", "refused", "?", "-"])
def test_no_answer_among_ratings_is_still_noticed(read, word):
    with pytest.warns(DataWarning, match="mostly numbers, but were read as text"):
        read(answers([1, 2, 3, 4, word]))


@pytest.mark.parametrize(("name", "n_times"), [("ticket", 1), ("Respondent ID", 3)])
def test_ids_of_which_some_have_a_letter(read, name, n_times):
    rows = [f"yes,{k}{'' if k % 8 else 'B'}\n" for k in range(100, 160)]
    assert len(read(f"answer,{name}\n" + "".join(rows) * n_times)) == 60 * n_times
