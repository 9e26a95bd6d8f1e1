"""Files that are not Unicode, in the code pages that Excel uses around the world."""

import pytest
from helpers import as_options, pasted, told

# A heading, and then its answers.
OTHER_SCRIPTS = [
    ("cp932", "好きな船 ヨット 小舟 どちらでもない"),
    ("cp932", "性別 男 女"),
    ("cp932", "sex 男 女"),
    ("cp932", "表示 ｶﾇｰ ボート 能力"),  # the second byte of 表 and 能 is a backslash
    ("gbk", "喜欢的船 帆船 渔船 都不喜欢"),
    ("gbk", "agree 是 否"),
    ("cp950", "喜歡的船 帆船 漁船 都不喜歡"),
    ("cp949", "좋아하는배 요트 어선 모르겠음"),
    ("cp1251", "Лодка Яхта Плот Никакая"),
    ("cp1251", "Човен Вітрильник Пліт Її"),
]
WESTERN = [
    "Größe Fähre Kähne Übersee",
    "Où Pédalo Canoë À-côté",
    "¿Qué? Balandro Sí Ñandú",
    "EMBARCAÇÃO NÃO É Às",
    "Velocità Sì Più È",
    "Zeeën België Één Café",
    "BÅT ÅRA Ö SJÖ",
    "Færge Ø Å Sejlbåd",
    "PÄÄ ÄÄNI KYLLÄ Ehkä",
    "Þjóð Já Á Í",
    "Öö Jää Õu Ülevaade",
    "Col·lecció Això És Què",
    "unit °C °F µg",
    "said don’t it’s ••••",
    "price € €€ £££",
]


def column_of(words, n_rows):
    heading, *answers = words.split()
    cells = [answers[k % len(answers)] for k in range(n_rows)]
    lines = [f"n,{heading}", *(f"{k},{cell}" for k, cell in enumerate(cells))]
    return "\r\n".join(lines), heading, cells


@pytest.mark.parametrize("n_rows", [5, 500])
@pytest.mark.parametrize(
    ("encoding", "words"), [*OTHER_SCRIPTS, *(("cp1252", words) for words in WESTERN)]
)
def test_the_code_page_is_found_and_named(read, encoding, words, n_rows):
    text, heading, cells = column_of(words, n_rows)
    table, said = told(lambda: read(text.encode(encoding)))
    assert table[heading].tolist() == cells

    confirmation = as_options(pasted(r'Confirm with (encoding="\w+")', said))
    assert confirmation == {"encoding": encoding}
    assert read(text.encode(encoding), **confirmation).equals(table)


@pytest.mark.parametrize(
    ("encoding", "words", "rival"),
    [("gbk", "sex 男 女", "cp949"), ("cp1255", "סירה מפרש משוט", "cp1251")],
)
def test_two_code_pages_that_fit_are_both_named(read, encoding, words, rival):
    text, _, _ = column_of(words, 6)
    _, said = told(lambda: read(text.encode(encoding)))
    assert "could also be" in said
    assert f'encoding="{encoding}"' in said
    assert f'encoding="{rival}"' in said


def test_words_that_come_only_late_in_a_file(read):
    text = "n,boat\n" + "1,punt\n" * 50_000 + "2,小舟\n"
    table, said = told(lambda: read(text.encode("cp932")))
    assert table["boat"].iloc[-1] == "小舟"
    assert "'小舟' in line 50002" in said


def test_broken_utf8_is_not_taken_for_another_script(read):
    text, _, _ = column_of("Größe Fähre Kähne Übersee", 9)
    with pytest.raises(ValueError, match="mix UTF-8"):
        read(text.encode() + b"\n9,K\xe4hne\n")
