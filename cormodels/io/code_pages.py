"""Tell whether a text that is not Unicode is Japanese, Chinese, Korean, Cyrillic or Hebrew.

Such a file does not say what it is, and almost any bytes are valid in several code pages. The
library charset-normalizer judges how natural each reading looks. But it is made for prose, and a
survey may hold only a dozen distinct words, so alone it takes many short Western files for
something else. It therefore chooses only among the code pages that pass a stricter test: nearly all
the characters are everyday ones of that script, and they form words apart from Latin letters.
"""

import math
import re
from typing import NamedTuple

# These limits are our judgement.
_BYTES_JUDGED = 250_000  # from the first line that is not ASCII
_MOST_CELLS_JUDGED = 1000  # distinct ones
_LEAST_EVERYDAY_SHARE = 0.8  # of the distinct characters, which leaves room for people's names
_MOST_SHARE_BEHIND = 0.05  # that a code page may be behind the best, and still be its rival
_MOST_SHARE_BROKEN = 0.1  # of the bytes beyond ASCII, in a file that was meant to be UTF-8
_FEWEST_IDEOGRAPHS = 2  # distinct ones in words, since one may be a repeated ornament
_FEWEST_LETTERS = 3  # distinct ones in some word of an alphabet; Estonian has "öö"
# Hangul fills 25 of the 40 rows of everyday Chinese, and (25 / 40)**20 is under 1 in 10,000.
_FEWEST_SURE_SYLLABLES = 20

_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")  # the bytes that cp1252 leaves unused
_WORD = re.compile(r"[^\W\d_]+")
_CELL_END = re.compile(rb'[,;\t\r\n"\0]')  # none of these is ever the second byte of a character


class CodePage(NamedTuple):
    """An encoding, and how its everyday characters are stored.

    Attributes
    ----------
    encoding : str
        Python's name for it.
    description : str
        What a message calls it.
    letters : pattern
        Matches the bytes of one everyday letter or ideograph.
    neutral : pattern
        Matches those of punctuation and the like, which count neither for it nor against it.
    """

    encoding: str
    description: str
    letters: re.Pattern[bytes]
    neutral: re.Pattern[bytes]


# Each national standard keeps its frequent characters in a block of their own. Where the library
# cannot choose between two code pages, the earlier one here is taken.
_CYRILLIC = CodePage(  # Russian, and the further letters of Ukrainian, Belarusian and Serbian
    "cp1251",
    "Cyrillic",
    letters=re.compile(
        rb"[\xc0-\xff\xa8\xb8]|[\xaa\xba\xaf\xbf\xb2\xb3\xa1\xa2]"
        rb"|[\xa3\xbc\x80\x90\x8a\x9a\x8c-\x8f\x9c-\x9f]"
    ),
    neutral=re.compile(rb"[\x84\x85\x88\x91-\x97\xa0\xab\xb0\xb9\xbb]"),
)
_HEBREW = CodePage(  # its letters lie on the small Cyrillic ones, so it must be told from them
    "cp1255",
    "Hebrew",
    letters=re.compile(rb"[\xe0-\xfa]"),
    neutral=re.compile(rb"[\x80\x85\x91-\x97\xa0\xa4\xc0-\xd8\xfd\xfe]"),
)
_JAPANESE = CodePage(  # JIS X 0208: the marks of repetition and length, kana, and kanji of level 1
    "cp932",
    "Japanese (Shift-JIS)",
    letters=re.compile(rb"\x81[\x58\x5b]|\x82[\x9f-\xf1]|[\x83\x88-\x97].|\x98[\x40-\x72]"),
    neutral=re.compile(rb"[\x81\x82\x87].|[\xa1-\xdf]"),  # the single bytes are half-width kana
)
_KOREAN = CodePage(  # KS X 1001: the 2,350 syllables of Hangul
    "cp949",
    "Korean (EUC-KR)",
    letters=re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),
    neutral=re.compile(rb"[\xa1-\xa4\xa7-\xa9][\xa1-\xfe]"),
)
_SIMPLIFIED_CHINESE = CodePage(  # GB 2312: the 3,755 characters of level 1
    "gbk",
    "Simplified Chinese (GBK)",
    letters=re.compile(rb"[\xb0-\xd7][\xa1-\xfe]"),
    neutral=re.compile(rb"[\xa1-\xa3][\xa1-\xfe]"),
)
_TRADITIONAL_CHINESE = CodePage(  # Big5: the 5,401 frequently used characters
    "cp950",
    "Traditional Chinese (Big5)",
    letters=re.compile(rb"[\xa4-\xc5].|\xc6[\x40-\x7e]"),
    neutral=re.compile(rb"[\xa1-\xa3]."),
)
_ALPHABETS = [_CYRILLIC, _HEBREW]
_CODE_PAGES = [*_ALPHABETS, _JAPANESE, _KOREAN, _SIMPLIFIED_CHINESE, _TRADITIONAL_CHINESE]


def fitting_code_pages(data: bytes) -> list[CodePage]:
    """Return the code pages in which a text reads as words, the likeliest first; perhaps none."""
    sample = _distinct_cells(data)
    if _is_mostly_utf8(sample):
        return []
    shares = {page: _everyday_share(sample, page) for page in _CODE_PAGES}
    least_share = max(_LEAST_EVERYDAY_SHARE, max(shares.values()) - _MOST_SHARE_BEHIND)
    fitting = [page for page, share in shares.items() if share >= least_share]
    if len(fitting) < 2:
        return fitting
    if _KOREAN in fitting and _is_surely_korean(sample):
        return [_KOREAN]
    return _most_natural_first(sample, fitting)


def _distinct_cells(data: bytes) -> bytes:
    """Return the first cells that are not ASCII, each once and on a line of its own."""
    first = _NOT_ASCII.search(data)
    if first is None:
        return b""
    start = data.rfind(b"\n", 0, first.start()) + 1
    end = first.start() + _BYTES_JUDGED
    cells = _CELL_END.split(data[start:end])
    if end < len(data):
        cells.pop()  # the cut may halve a character
    distinct = [cell for cell in dict.fromkeys(cells) if not cell.isascii()]
    return b"\n".join(distinct[:_MOST_CELLS_JUDGED])


def _is_mostly_utf8(sample: bytes) -> bool:
    """Whether this is UTF-8 with a few broken characters, which no code page would mend."""
    n_high_bytes = len(_NOT_ASCII.findall(sample))
    n_invalid_bytes = len(sample) - len(sample.decode(errors="ignore").encode())
    return n_invalid_bytes < _MOST_SHARE_BROKEN * n_high_bytes


def _everyday_share(sample: bytes, page: CodePage) -> float:
    """Return the share of the characters that are everyday letters, or 0 if they form no words."""
    try:
        text = sample.decode(page.encoding)
    except UnicodeDecodeError:
        return 0
    stored = {char: char.encode(page.encoding) for char in set(text) if not char.isascii()}
    letters = {char for char, code in stored.items() if page.letters.fullmatch(code)}
    neutral = {char for char, code in stored.items() if page.neutral.fullmatch(code)}
    counted = stored.keys() - (neutral - letters)

    # Misread accents stand between Latin letters: "Köln" is "Kцln" in Cyrillic.
    words = [word for word in _WORD.findall(text) if letters.issuperset(word)]
    if page in _ALPHABETS:
        # Any byte is some letter of an alphabet, so there only whole words are evidence.
        words = list(filter(_has_regular_case, words))
        if not any(len(set(word)) >= _FEWEST_LETTERS for word in words):
            return 0
        return sum(map(len, words)) / sum(char in counted for char in text)

    # A lone character whose second byte is ASCII may be a sign and a letter, as "°C" is in Big5.
    if not _NOT_WESTERN.search(sample):
        words = [word for word in words if len(word) > 1 or not stored[word][1:].isascii()]
    if len(set("".join(words))) < _FEWEST_IDEOGRAPHS:
        return 0
    return len(letters) / len(counted)


def _has_regular_case(word: str) -> bool:
    """Whether a word is written as words are. Misread ideographs give capitals at random."""
    return word in (word.lower(), word.capitalize(), word.upper())


def _is_surely_korean(sample: bytes) -> bool:
    """Any Korean text is also everyday Chinese, but only a short Chinese text is all Hangul."""
    characters = set(sample.decode(_KOREAN.encoding))
    n_syllables = sum("가" <= char <= "힣" for char in characters)
    return n_syllables >= _FEWEST_SURE_SYLLABLES


def _most_natural_first(sample: bytes, pages: list[CodePage]) -> list[CodePage]:
    """Put first the code page that the library prefers, if it has a reason to."""
    from charset_normalizer import from_bytes  # only now, since few files need it

    def unnaturalness(page: CodePage) -> float:
        match = from_bytes(sample, cp_isolation=[page.encoding], enable_fallback=False).best()
        if match is None:
            return math.inf
        # Both run from 0 to 1: odd sequences of characters, and likeness to a known language.
        return match.chaos - match.coherence

    return sorted(pages, key=unnaturalness)
