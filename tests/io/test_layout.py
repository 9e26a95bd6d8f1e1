"""Finding the table among titles, notes and uneven rows."""

import pytest
from pandas.testing import assert_frame_equal

from cormodels import DataWarning

TABLE = ",young,old,Total\nA,1,2,3\nB,4,5,9\nTotal,5,7,12\n"


def test_a_cross_tab_keeps_its_labels_and_totals(read):
    frame = read(TABLE)
    assert list(frame) == ["label", "young", "old", "Total"]
    assert frame.label.tolist() == ["A", "B", "Total"]
    assert frame.index.tolist() == [0, 1, 2]


def test_numbers_as_labels(read):
    frame = read(",2023,2024\n1,5,6\n2,7,8\nTotal,12,14\n")
    assert list(frame) == ["label", "2023", "2024"]
    assert frame.label.tolist() == ["1", "2", "Total"]


@pytest.mark.parametrize(
    "title",
    ["Brands\n", "Brands,,,\n,,,\n", "Brands, by age\nWave 2\n\n", ",Age,,\n", "By,Ann,May\n\n"],
)
def test_a_title_is_left_out_and_the_header_can_be_confirmed(read, title):
    row = title.count("\n") + 1
    with pytest.warns(DataWarning, match=f"header={row}"):
        assert_frame_equal(read(title + TABLE), read(TABLE))
    assert_frame_equal(read(title + TABLE, header=row), read(TABLE))


def test_a_title_above_two_columns(read):
    with pytest.warns(DataWarning, match="'Counts'"):
        assert list(read("Counts\n,n\nA,1\nB,2\n")) == ["label", "n"]


def test_two_possible_headers_are_refused(read):
    with pytest.raises(ValueError, match=r"header=1 or header=2, or pass header=\[1, 2\]"):
        read("Survey,2024,,May\n,name,town,job\nA,Ann,Rome,cook\nB,Bo,Oslo,vet\n")


@pytest.mark.parametrize(
    "note", ["Source: panel\n", "Source: panel,,,\n", "\nBase,500,,\n* weighted\n", "Panel, 2024\n"]
)
def test_notes_under_the_table_are_left_out(read, note):
    with pytest.warns(DataWarning, match="notes under the table"):
        assert_frame_equal(read(TABLE + note), read(TABLE))


def test_a_last_respondent_without_answers_is_no_note(read):
    assert len(read("id,a,b\n1,x,y\n2,x,z\n3,,\n")) == 3
    assert len(read("sex,a,b\nf,x,y\nm,x,z\nf,,\n")) == 3


def test_a_total_set_apart_is_no_note(read):
    assert_frame_equal(read(TABLE.replace("\nTotal", "\n\nTotal")), read(TABLE))


def test_copies_of_the_header_are_left_out(read):
    with pytest.warns(DataWarning, match="copies of the header in row 3"):
        assert read("a,b\nx,1\na,b\ny,2\n").b.tolist() == [1, 2]


def test_repeated_and_empty_headings_get_names(read):
    with pytest.warns(DataWarning, match="'q_3', 'column_4'"):
        frame = read("q,q,q_2,,z\n1,2,3,4,5\n")
    assert frame.iloc[0].to_dict() == {"q": 1, "q_3": 2, "q_2": 3, "column_4": 4, "z": 5}


def test_a_named_column_without_answers_stays(read):
    assert read("a,b,c\n1,,2\n3,,4\n").b.isna().all()


@pytest.mark.parametrize("rows_before", [3, 1500])
def test_a_long_row_is_refused(read, rows_before):
    with pytest.raises(ValueError, match=f"Row {rows_before + 2} .* has 3 cells"):
        read("name,n\n" + "Ann,1\n" * rows_before + "Smith, Jo,2\n")


def test_a_comma_too_many_in_every_row_is_refused(read):
    with pytest.raises(ValueError, match="begin the header with a separator"):
        read("id,height\n1,1,82\n2,1,65\n3,1,70\n")


@pytest.mark.parametrize("row", ["2,y", "2,y, z,"])
def test_a_row_that_may_have_shifted(read, row):
    with pytest.warns(DataWarning, match="Expected 3 cells.* row 3"):
        assert read(f'a,b,c\n1,"x,x",u\n{row}\n3,x,v\n').a.tolist() == [1, 2, 3]


@pytest.mark.parametrize("text", ["1,2\n3,4\n5,6\n", "yes,f\nyes,m\nyes,f\n"])
def test_a_file_without_a_header(read, text):
    with pytest.warns(DataWarning, match="looks like data"):
        read(text)
    assert len(read(text, header=1)) == 2


def test_a_second_row_that_may_be_a_heading_or_a_respondent(read):
    text = "Q1,Q2\nAgreement,Sex\n" + "yes,f\nno,m\n" * 5
    with pytest.warns(DataWarning, match=r"Row 2 .* looks like a header.*header=\[1, 2\]"):
        assert len(read(text)) == 11
    assert read(text, header=[1, 2]).attrs["questions"] == {"Q1": "Agreement", "Q2": "Sex"}


def test_empty_rows_of_a_single_column_may_be_answers(read):
    with pytest.warns(DataWarning, match="1 empty row"):
        assert read("x\n1\n\n2\n").x.tolist() == [1, 2]
