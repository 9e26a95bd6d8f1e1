"""What each list of words matches, and the near misses that it must leave alone."""

import pytest

from cormodels.heuristics import lexicon

EXAMPLES = {
    "SUMMARY": (["Total", "Net agree", "Top 2 box", "all"], ["Internet", "All brands"]),
    "BASE": (["Base: all adults", "Unweighted base", "n="], ["Base model", "Total"]),
    "COUNT": (["Count", "Freq", "Anzahl"], ["Country", "Frequently"]),
    "COUNT_COLUMN": (["n", "cell_count", "Anzahl"], ["country", "weight"]),
    "SHARE": (["%", "Column percent"], ["10%", "10 %"]),
    "LABEL_WITH_STATISTIC": (["Tea (%)", "Tea_n", "Tee Anzahl"], ["Men", "Used frequently"]),
    "CROSSTAB_STATISTIC": (["Mean score", "Std. dev.", "Mittelwert"], ["Media", "Seldom"]),
    "FOOTER_STATISTIC": (["Average:", "Variance", "Frequency", "Media"], ["SE", "Maxwell"]),
    "BARE_ANSWER": (["Yes", "nein", "3"], ["N", "North"]),
    "ROW_LABEL_COLUMN": (["", "Unnamed: 0", "store_id", "Year"], ["paid", "Tea"]),
    "DATE_OR_TIME": (["2024-03-31T09:15", "3/31/24", "9:15:00"], ["9:15", "1.5"]),
    "FILLER_HEADING": (["Response", '{"ImportId":\n"QID1"}'], ["Response time"]),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_list_matches_its_words_and_no_near_miss(name):
    words = getattr(lexicon, name)
    hits, misses = EXAMPLES[name]
    assert list(filter(words.matches, hits + misses)) == hits


def test_a_label_is_parted_from_its_statistic():
    match = lexicon.LABEL_WITH_STATISTIC.regex.search("Green tea (col %)")
    assert (match["stem"], match["statistic"]) == ("Green tea", "col %")
