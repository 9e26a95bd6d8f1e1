"""All the words that the guesses look for, grouped by what they mean.

To teach the package a word, add it here, and every guess that uses its list will know it. A list
knows few languages, so a guess should prefer evidence in the data's shape wherever there is any.

Most lists are `Words`, whose entries are small regular expressions. A set holds exact spellings,
and a dict gives each word, in lower case, a number.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple


class Words:
    """A list of words or phrases, to be looked for in upper or lower case.

    Attributes
    ----------
    expression : str
        The whole list as one regular expression.
    """

    def __init__(self, expression: str) -> None:
        self.expression = expression

    @cached_property  # compiling every list would slow the import, and a run uses few of them
    def regex(self) -> re.Pattern[str]:
        """The compiled expression, for a caller that needs to know which part of a text matched."""
        return re.compile(self.expression, re.IGNORECASE)

    def matches(self, text: object) -> bool:
        """Whether a text is one of the words, or holds one if the list was made by `_anywhere`."""
        # Some programs store "é" as "e" and an accent, and the lists have it as one character.
        composed = unicodedata.normalize("NFC", str(text))
        return self.regex.search(composed) is not None


def _either(*expressions: str) -> str:
    return "(?:" + "|".join(expressions) + ")"


def _whole_text(*expressions: str) -> Words:
    return Words(rf"\A{_either(*expressions)}\Z")


def _anywhere(*expressions: str) -> Words:
    return Words(_either(*expressions))


def _word(*expressions: str) -> str:
    """Match a word of a sentence: "net" in "Net agree", but not in "internet"."""
    return rf"\b{_either(*expressions)}\b"


def _part_of_name(*expressions: str) -> str:
    """Match a word of a column's name, which digits and underscores also end: "age" in "q1_age"."""
    return rf"(?<![a-z]){_either(*expressions)}(?![a-z])"


def _by_word(words_by_value: Mapping[float, str]) -> dict[str, float]:
    return {word: value for value, words in words_by_value.items() for word in words.split()}


# ---- No answer. See `missing_codes` for what is made of each kind.

# What programs write for a missing number. Readers make these missing among numbers, so only these
# exact spellings count: "Null" is German for zero, and "None" often means zero too.
MISSING_MARKERS = frozenset({"NA", "N/A", "n/a", "na", "NaN", "nan", "<NA>", "NULL", "null", "."})

# What R writes without quotes, besides numbers.
R_BARE_WORDS = frozenset({"NA", "NaN", "Inf", "TRUE", "FALSE"})

# What a spreadsheet shows where a formula failed.
SPREADSHEET_ERRORS = frozenset(
    {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
    | {"#NV", "#WERT!", "#BEZUG!"}  # German
    | {"#VALEUR!", "#¡VALOR!", "#N/D"}  # French and Spanish
)

# Other ways to write that a cell is empty, which people type as often as programs do.
GAP_WORDS = _whole_text(
    "",
    *map(re.escape, sorted(MISSING_MARKERS)),
    r"n\.a\.",
    r"\?",
    "missing",
    r"\(missing\)",
    "#n/[a-z]",
    r"#[¡¿]?[^\W\d_]+(/0)?[!?]",  # a spreadsheet's error in any language, such as "#ZAHL!"
)

# What a printed table shows for a zero, or for a count too small to print.
DASHES = frozenset({"-", "–", "—", "*", "**"})

# Answers that say that no answer was given. A dot stands for any kind of apostrophe.
NON_ANSWERS = _whole_text(
    "(i )?(do not|don.?t) know",
    "dk",
    "dk/na",
    "no (answer|response|opinion|reply)",
    "not (answered|applicable|stated|asked)",
    "refus(ed|al)",
    "skipped",
    "non.?response",
    "(prefer|rather) not( to)? (say|answer)",
    "can.?t (say|choose)",
    "does not apply",
    "keine angabe|weiss nicht",  # German
    "ne sait pas|nsp",  # French
    "no sabe|ns/nc",  # Spanish
)

# Answers that are either the middle of a scale or no part of it, as in "6. Not sure".
_NONCOMMITTAL = _either(
    "not sure", "unsure", "undecided", "no idea", "others?", "none of (these|the above)"
)
NONCOMMITTAL = _whole_text(rf"\W*(\d+\W+)?{_NONCOMMITTAL}\W*")


# ---- Better and worse

_YES = "yes y true ja oui si sí sim tak da"
_NO = "no n false nein non não nao nie nej nee"
YES = frozenset(_YES.split())
NO = frozenset(_NO.split())

# What a tick box holds. Other spellings of a tick show by the empty boxes beside them.
_TICKED = _either("checked", "ticked", "selected", "mentioned", "quoted", "chosen", "marked")
TICK = _whole_text(*sorted(YES), _TICKED, r"1(\.0*)?", "[x✓✔☑☒]", "on", "t", "wahr|vrai")
DENIAL = Words(r"\A(no[tn]?[\W_]+|un)")  # which makes "Not.sweet" or "Unchecked" of a tick
EMPTY_BOX = _whole_text(
    *sorted(NO), rf"(not[\W_]*|un){_TICKED}", r"0(\.0*)?", "[-–☐]?", "off", "f", "falsch|faux"
)

# The cells that a reader takes as truth values. An empty one is missing.
TRUTH_VALUES = {"true": True, "false": False, "": None}

# A heading that means nothing without the question above it. "N" is left out, as it heads counts.
BARE_ANSWER = _whole_text(r"\d", *(word for word in sorted(YES | NO) if len(word) > 1))

# How good each word sounds. The numbers serve only to put the answers of one scale in order.
VALENCES = _by_word(
    {
        3.0: "best excellent outstanding superb love always",
        2.0: "great top most",
        1.0: f"{_YES} good like agree likely satisfied happy high interested appealing attractive "
        "acceptable accept buy would will chosen selected preferred often positive important",
        0.0: "fair neutral neither average ok okay medium mid middle maybe might undecided unsure "
        "sometimes indifferent",
        -1.0: f"{_NO} bad poor dislike disagree unlikely dissatisfied unsatisfied unhappy low "
        "uninterested unappealing unattractive unacceptable reject rejected rarely negative "
        "unimportant",
        -2.0: "bottom least",
        -3.0: "worst terrible awful hate never",
    }
)

# The factor by which an adverb strengthens or weakens such a word.
STRENGTHS = _by_word(
    {
        2.0: "extremely definitely completely totally certainly surely",
        1.5: "very strongly highly",
        0.75: "probably quite fairly moderately rather",
        0.5: "somewhat slightly",
    }
)

# "ranking", "Rank 2" or "1st"
RANK = _anywhere(_part_of_name("rank(s|ed|ing)?", "rang", "first"), r"\d(st|nd|rd|th)\b")

# The levels of a price that is given in words, from the cheapest up.
PRICE_LEVELS = _by_word({0: "low cheap", 1: "medium mid middle", 2: "high expensive"})


# ---- Quantities in labels

# What opens a band at one end, as in "Under 18" and ">= 65". The group `below` tells which end.
_BELOW = _either(_word("under", "below", "less than", "fewer than", "up to"), "<=?", "≤")
_ABOVE = _either(_word("over", "above", "more than", "at least"), ">=?", "≥")
BOUND = _anywhere(f"(?P<below>{_BELOW})", _ABOVE)

# The same after the number, as in "17 or younger" and "65+".
_AND_BELOW = _word("(or|and) (less|fewer|younger|under|below|lower)")
_AND_ABOVE = _word("(or|and) (more|older|over|above|higher|up)", "plus")
TRAILING_BOUND = _anywhere(f"(?P<below>{_AND_BELOW})", _AND_ABOVE, r"\+")

# The other words of a band that name no unit, as in "18 to 24" and "65 or older".
BAND_WORDS = _anywhere(
    _word("to", "or", "and", "plus"),
    _word("more", "less", "fewer", "older", "younger", "above", "below", "over", "under"),
)

# The size of each unit, in the singular.
UNITS = _by_word(
    {
        1e3: "k thousand",
        1e6: "m million",
        1e9: "bn billion",
        # Times are in seconds. A year has 365.25 days, and a month is a twelfth of it.
        60: "min minute",
        3600: "h hr hour",
        86_400: "day",
        604_800: "week",
        2_629_800: "month",
        31_557_600: "yr year",
    }
)

_DATE = _either(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?",  # 2024-03-31
    r"\d\d?[-/.]\d\d?[-/.]\d{4}",  # 31.3.2024
    r"\d\d?/\d\d?/\d\d",  # 3/31/24
)
# A date, perhaps with a time of day; or a time alone, which must then have its seconds.
DATE_OR_TIME = _whole_text(rf"{_DATE}([ T,]+\d\d?[:.]\d\d.*)?", r"\d\d?:\d\d:\d\d.*")


# ---- Totals, counts and statistics

# A row or column that summarises others: "Total", "Subtotal", "Net agree" or "Top 2 box".
SUMMARY = _anywhere(
    _word("(sub)?tota+l[est]?", "summ?[ae]?", "gesamt", "ensemble", "razem"),
    _word("base", "basis", "nett?", "mean"),
    "^all$",
    r"\b(top|bottom)[ -]?\d[ -]?box",
    "^[tb][23]b$",
)

# A label that can hardly be anything but the number of people asked.
BASE = _whole_text(
    r"((un)?weighted|effective)( (base|sample|total|row|n)\b.*)?",
    r"bas(e|is)( ?[:(=-].*| all\b.*)?",  # "Base: all adults", but not "Base model"
    "sample size",
    "total sample",
    "((all|total) )?respondents",
    "n ?=",
)

# A label, or the lack of one, that may be a base if its numbers agree.
POSSIBLE_BASE = _whole_text("total", "all", "n", "sample", "gesamt", "ensemble", "")

# A grand total in the languages of other statistical offices. Its sums show a total in any
# language, so this list is needed only where suppressed cells keep it from adding up.
GRAND_TOTAL = _anywhere(
    _word("tota+l[eit]?", "(ins)?gesamt", "zusammen", "ensemble", "i ?alt", "yhteensä", "toplam"),
    _word("ogółem", "razem", "celkem", "spolu", "összesen", "ukupno", "итого", "всего"),
    r"^all\b(?! other)|合計|総数|合计|总计|합계",
)

# What is printed in the place of a number that is not given. `symbols` has the sources.
_BRACKETED_LETTERS = r"(\[[a-z]{1,3}\] ?)+"  # "[c]", "[low]" or "[r][e]"
SURE_SYMBOL = _whole_text(
    r"\.{1,3}|\. \.( \.)?|[…·•/×†‡~]|\*{1,5}",
    r"(:|\.\.) ?\(?[a-z]{0,3}\)?",  # with a flag, as in ": c"
    _BRACKETED_LETTERS,
    r"suppressed|confidenti[ae]l|withheld|secret|geheim|n\.p\.",
)
USUAL_SYMBOL = _whole_text(
    r"(?-i:[a-z])\. ?[a-z]\.?",  # an abbreviation, as "n.d." and "k. A." are
    r"[xcfdsn#]|np|\(([xdsz]|na)\)",
    r"(<=?|≤) ?\d+",  # a small count, as in "<5"
)

# What follows a number to say that it is provisional, estimated or the like.
_FLAG_LETTERS = "(?-i:[bcdefnprsuz]{1,3}|[A-E])"
FLAG_SET_APART = _whole_text(
    rf"\s+{_FLAG_LETTERS}",
    rf"\s*(\({_FLAG_LETTERS}\)|{_BRACKETED_LETTERS})",
    r"\s*[†‡ᵃᵇᶜᵈᵉᵖʳˢᵘᴬᴮᴰᴱ¹²³⁴⁵⁶⁷⁸⁹]+\)?",
)
FLAG_LETTER = _whole_text("(?-i:[prsuA-E])")  # directly after the digits, as in "123E"

# The unit of a rate in a label: "(%)", "in %" or "per 1,000". In "Milk 2%" the sign is a level's.
RATE_UNIT = _anywhere(
    r"(?<!\d)(?<!\d\s)[%％‰]",
    r"[(\[](in )?(per ?cent\w*|pct|prozent)[)\]]",
    r"(?<!\d )\b(per|je|pro|pour|por|na) (100|10{0,2}[ ,.'\xa0\u202f]?000|thousand|mille?)\b",
)

# A word for a rate or an average, which a category may have too, as "Standard rate" does.
RATE = _anywhere(
    _word("rate", "ratio", r"per ?cent\w*", "share", "index", "density", "per capita"),
    r"^(average|mean|median) (?!or\b|and\b)\w",  # "Average" alone is an answer
    r"quote\b|anteil|durchschnitt",  # German
    _word("taux", "tasa", "tasso", "taxa", "porcentaje", "pourcentage"),
    "率",
)

# A base that the percentages of a weighted table are not taken of.
SECONDARY_BASE = _anywhere("unweighted", "effective")

_COUNT = _either(
    "counts?",
    r"freq(s|uen[cz]\w*)?",
    "anzahl",
    "effectif",
    "recuento",
    "conteggio",
    "contagem",
    "aantal",
)
COUNT = _whole_text(_COUNT)

# A percentage, or another figure that is printed beside a count. In "10%" the sign is a level's.
_SHARE = _either(
    r"(?<!\d)(?<!\d )%",
    _word(r"per ?cent\w*", "pct", "share", "expected", "residual", "index"),
)
SHARE = _anywhere(_SHARE)

# A label that ends in its statistic, as "Tea (%)", "Tea_n" and "Tea, column percent" do. It has the
# groups `stem` and `statistic`.
_COUNT_SUFFIX = r"(?<![^\W_])" + _either("n", _COUNT, "abs", "#")
_SHARE_SUFFIX = r"((col\w*|row) ?)?" + _SHARE
LABEL_WITH_STATISTIC = _whole_text(
    rf"(?P<stem>.*?)[\s_:,.-]*[(\[]?(?P<statistic>{_COUNT_SUFFIX}|{_SHARE_SUFFIX})[)\].]?"
)

_AVERAGE_OR_SPREAD = _either(
    "mean",
    "averages?",
    "avg",
    "mittelwert",
    "median",
    "variance",
    "sd",
    r"st(andar)?d\W*(dev|err)\w*",
)

# A statistic under a cross-tab, such as "Mean score" or "Std. dev."
CROSSTAB_STATISTIC = _whole_text(_either(_AVERAGE_OR_SPREAD, "nps", "se") + r"\b( score.*|\W*)")

# Those of them that may as well be an answer, or a region.
AMBIGUOUS_STATISTIC = _whole_text("average", "mean", "se", "sd")

# A statistic under a column of respondents' answers. More words are safe here than under a
# cross-tab, where "Media" or "Missing" would be one more category.
_FOOTER_STATISTIC = _either(
    _AVERAGE_OR_SPREAD,
    "moyenne|media",
    "mode|min(imum)?|max(imum)?",
    _COUNT,
    "n|valid|missing|responses",
    r"%.*|percent\w*",
)
FOOTER_STATISTIC = _whole_text(_FOOTER_STATISTIC + r"\W*")


# ---- The names of columns

AGE_COLUMN = _anywhere(
    _part_of_name("[aâ]ge", "alter", "edad", "idade", "età", "leeftijd"),
    "how old|wie alt|hoe oud|cuántos años tien|quantos anos (você )?te[mn]|quanti anni ha",
)
COUNT_COLUMN = _anywhere(_part_of_name("n", _COUNT))
WEIGHT_COLUMN = _anywhere("weight", "wgt", _word("wt"))
PRICE_COLUMN = _anywhere("price", "cost", "(?<![a-z])(fee|fare|rent|preis|prix|precio|prezzo)")
# In the name of a price, these make it an amount that is taken off.
DISCOUNT_COLUMN = _anywhere(
    "discount|rebate|reduc|saving|cashback|refund|rabatt|nachlass|remise|descuento|sconto",
    _part_of_name("off", "cut"),
)
TASK_COLUMN = _whole_text(
    r"(choice|cbc)?[ _.]?(task|set|situation|scenario|trial|question)[ _.]?(id|no|nr|num|number)?",
    "chid|qes|cs",
)
AVAILABILITY_COLUMN = _anywhere(r"(?<![a-z])avail", _part_of_name("av", "offered", "shown"))
AVAILABILITY_STEM = _whole_text(r"(is[ _.]?)?(av|avl|avail\w*|offered)")  # as in "av_car"
RESPONDENT_COLUMN = _anywhere(r"(?<![a-z])(id|name|respondent|person|case|subject|participant)\b")

# A first column that labels the rows of a table, although it holds numbers.
ROW_LABEL_COLUMN = _whole_text(
    "",
    "label",  # as `read_table` names a first column without a heading
    r"unnamed: \d+",  # as pandas does
    "(.*[ _])?id",
    "index|code",
    "year|wave|age|price|size",
)

# A column whose many whole numbers stand for places or kinds, and measure nothing.
CODED_COLUMN = _anywhere(
    _part_of_name("code", "region", "state", "country", "county", "district", "province"),
    _part_of_name("occupation", "industry", "department", "nationality", "strat(um|a)"),
    _part_of_name("(bundes)?land", "pays", "pa[ií]s", "r[eé]gi(on|ón|one|ão|o)", "provincia"),
)

# A heading that asks for a person's name, and not for that of a brand or a school.
_NAME = _either(
    "(first|last|given|family|full|sur|nick|user)?[ _]?name",
    "(vor|nach|familien)name",
    "(pr[ée])?nom|nombres?( completo)?|apellidos?",
    "(sobre|cog)?nome( completo)?",
    "(voor|achter)?naam",
)
_BEFORE_NAME = _either(
    "what|is|please|enter|your|participant|respondent|student|.s",
    "ihr|dein|wie|ist|lautet|quel|est|votre|ton|cu[aá]l|es|su|tu",
    "qual|[èé]|il|o|tuo|suo|seu|teu|wat|je|jouw|uw",
)
_REMARK = r"(\s*\(.*\))?\W*"  # "(optional)" or "?"
PERSONAL_NAME_COLUMN = _whole_text(
    rf"\W*({_BEFORE_NAME}[\W_]+)*{_NAME}(\W+((and|und|et|y|e|en) )?{_NAME})?{_REMARK}"
)

# A heading of the codes that people are given.
_PERSON = _either(
    "participante?|partecipante|respondent|person|teilnehmer(in)?|proband(in)?|vp",
    "r[ée]pondant|encuestado|respondente|deelnemer|pseudonym",
)
_CODE = _either("id|code|no|nr|num(ber|mer|ero)?|n[uú]m[eé]ro|c[oó]digo|codice|kennung")
_OWNER = _either(_PERSON, "subject|case|student|patient|employee|user|worker|record")
PARTICIPANT_COLUMN = _whole_text(
    rf"(your )?({_PERSON}|[pu]?id|case){_REMARK}",
    rf"(your )?{_OWNER}[\W_]*{_CODE}{_REMARK}",
    rf"{_CODE}[\W_]*((de|del|do|du|of) )?{_OWNER}{_REMARK}",
)

# The text that is typed beside "Other". Qualtrics marks it as such, and others ask to specify.
TEXT_ENTRY_COLUMN = _anywhere("_text$", " - text$")
SPECIFY_COLUMN = _anywhere(
    "please (specify|state|describe)|bitte (angeben|nennen)|und zwar",
    r"pr[ée]cise[rz]|especifi(que|car)|specifica(re)?\b|namelijk|geef nadere",
)
_OTHER = _either(
    "others?|something else",
    "sonstige[rs]?|andere[rs]?|anders|overige?",  # German and Dutch
    "autres?|otr[oa]s?|outr[oa]s?|altr[oaie]",
)
# The word begins the heading, or follows "if" or a mark: not as in "Do you meet other people?"
OTHER_COLUMN = _anywhere(rf"(^|[\[(:_/.-] ?|\b(if|falls|wenn|si|se|indien) \W?){_OTHER}(?![a-z])")
OTHER_ANSWER = _anywhere(rf"(^|[;,|\n.] ?)\W?{_OTHER}\b")  # which may be one of several ticks

_EMAIL = r"[^@\s]+@[^@\s]+\.\w+"
ADDRESS = _whole_text(
    _EMAIL,
    r"https?://\S+",
    r"\d{1,3}(\.(\d{1,3}|\*+)){3}",  # IP version 4, whose end may be hidden
    r"[\da-f]{4}(:[\da-f]{0,4}){3,7}",  # and version 6
)


# The headings of a list of attributes and their levels.
ATTRIBUTE_HEADING = _whole_text(
    r"(at+ribu\w+|factors?|faktor(en)?|facteurs?|merkmale?|features?|属性)( name)?"
)
LEVEL_HEADING = _whole_text(
    r"(levels?|values?|niveaux?|nivel(es)?|n[ií]ve(l|is)|livell[oi]|水準|水平)",
    r"stufen?|ausprägung(en)?|modalités?",
)


# ---- Raw exports of choices

PICK_COLUMN = _whole_text(
    "choice|chosen|pick(ed)?|select(ed|ion)|decision|depvar",
    "(aus)?wahl|choix|elecci[oó]n|scelta|escolha|keuze",
)

# An answer that no alternative was wanted.
NO_CHOICE = _anywhere(
    _word("neither", "nothing", r"opt.?out", "no (choice|purchase)"),
    r"^\W*none\b|\bnone\W*$|\bwould(n.t| not)\b",
    r"^(keine[nrs]?|weder|aucune?|ni l.un|ningun[oa]|nessun[oa]|nenhuma?|geen van)\b",
)

_ALTERNATIVE = "a|alt(ernative|ernativa)?|opt(ion)?|concept|profile?|product"
ALTERNATIVE_LABEL = _whole_text(rf"({_ALTERNATIVE})([ _.-]?\d+|[ _.-][a-z])")  # "alt1", "Option A"

# The columns of a design.
_ID = "[ _.]?(id|no|nr|num|number)?"
VERSION_COLUMN = _whole_text(f"(versi[oó]ne?|block){_ID}")
DESIGN_TASK_COLUMN = _whole_text(TASK_COLUMN.expression, "qid")
CONCEPT_COLUMN = _whole_text(f"(alt(ernative|ernativa)?|opt(ion)?|concept){_ID}|profile")

# A column that names the products of a market.
PRODUCT_NAME_COLUMN = _whole_text(
    rf"(produ[ck]t|produit|producto|prodotto|produto)({_ID}|[ _.]?name)", "name|label"
)

# Sawtooth's columns of answers: sys_CBCVersion_CBC, CBC_Random1 and CBC_Random1_none.
VERSION_IN_NAME = _anywhere("versi[oó]n", _part_of_name("block"))
RANDOM_TASK_COLUMN = _anywhere(r"random\d+$")
DUAL_RESPONSE_COLUMN = _anywhere(r"\d_none$")


# ---- Survey platforms

# What a platform writes under a question that has no items, or in braces for its own use.
FILLER_HEADING = _whole_text(
    "(open-ended )?response",  # SurveyMonkey
    "antwo(rt|ord)",  # the same word in German and Dutch,
    "r[ée]ponse",  # in French,
    "r[ei]sp(ue|o)sta",  # and in Spanish, Italian and Portuguese
    r"\{(?s:.*)\}",  # Qualtrics: {"ImportId":"QID1"}
)

# What Qualtrics adds to the text of a question that has a write-in too.
SELECTED_CHOICE = " - Selected Choice"

# The columns in which platforms say what kind of record a row is, spelt as in `PLATFORMS`.
STATE_FIELD = _whole_text(
    "status|responsetype|distributionchannel|finished|progress",  # Qualtrics, Alchemer and Typeform
    "formstate|.+timestamp",  # REDCap
    "sysrespstatus",  # Sawtooth
    "mode",  # SoSci Survey
)

# What those columns say of a row that no respondent gave, and of one that was broken off.
TEST_RESPONSE = _anywhere(
    "preview|vorschau|aper[çc]u|visualis|vista previa|visualiza|anteprima|voorbeeld",
    r"spam|test\b|\bteste\b|prueba|^admin$",
)
UNFINISHED_RESPONSE = _whole_text(
    r"partial|incomplete|\[not completed\]|(disqualified|terminated)(/\w+)?"
)
FALSE = _whole_text(*sorted(NO), "0", "falsch|faux|falso|onwaar")

# The values by which `platform_layouts` knows a platform's columns under any heading.
DATE_IN_WORDS = _anywhere(  # "3 March 2025" or "Mar 3, 2025"
    r"\b\d\d?\W+(de )?[^\W\d]{3,}\W+(de )?(20)?\d\d\b", r"[^\W\d]{3,}\W+\d\d?\W+20\d\d\b"
)
QUALTRICS_ID = _whole_text("R_[a-z0-9]{15}")
QUALTRICS_CHANNEL = _whole_text(
    "anonymous|preview|test|email|gl|qr|social|sms|smsinvite|whatsapp|offline|onsite|imported"
)
EMAIL_OR_ANONYMOUS = _whole_text(_EMAIL, r"an[oóô]n[iy]e?m\w*|anoniem", "匿名")
QUIZ_SCORE = _whole_text(r"(\d+([.,]\d+)?|--) / \d+")  # "3 / 5" or "1.00 / 1"
LANGUAGE_CODE = _whole_text(r"[a-z]{2}([-_][a-z-]+)?")  # "de", "pt-BR" or "de-informal"
LANGUAGE_AND_REGION = _whole_text(
    r"\W*(english|deutsch|fran[çc]ais|espa[ñn]ol|portugu[êe]s|italiano|nederlands"
    r"|polski|svenska|dansk|norsk \w+|suomi|türkçe|čeština|русский|中文|日本語)\W*\(.+\)\W*"
)

# The few translated headings that settle what a layout leaves open.
PAGE_COLUMN = _anywhere("page|seite|p[aá]gina|strona|sida")
LANGUAGE_COLUMN = _whole_text("language|sprache|langue|idioma|l[ií]ngua|taal|język|språk|sprog")
SCORE_COLUMN = _whole_text(
    r"(total\w* (d[eo]s? |dei )?|gesamt|totaal (aantal )?)?"
    r"(score|points|punkte|punktzahl|puntos|pontos|punti|punten|puntuaci[oó]n|pontua[çc][ãa]o"
    r"|punteggio|ergebnis)( tota\w+| gesamt| insgesamt)?"
)

# Qualtrics' record of the order in which options were shown: "Q4_DO_2" or "FL_5_DO".
DISPLAY_ORDER_COLUMN = Words("(?-i:_DO)(_|$)")

# REDCap ends each form with a column for its state, as a code or as a label.
REDCAP_FORM_COLUMN = _whole_text(r".*complete\??(\d+)?")
REDCAP_FORM_STATES = ({0, 1, 2}, {"Incomplete", "Unverified", "Complete"})
REDCAP_COMPLETE = frozenset({2, "Complete"})


# Translated headings, for an export whose columns were moved or deleted, and so show no layout.
# They are spelt as those of `PLATFORMS` are, in German, French, Spanish, Portuguese, Italian and
# Dutch. Each stands under the English name that it is read as.
TRANSLATED_FIELDS = {
    "submitdate": _whole_text(
        "datumabgeschickt|datedesoumission|fechadeenvio|datadeenvio|datadesubmissao|datainvio",
        "datumverzonden",
    ),
    "lastpage": _whole_text("letzteseite|dernierepage|ultimapagina|laatstepagina"),
    "startlanguage": _whole_text(
        "startsprache|languededepart|(lenguaje|idioma|lingua)ini[cz]iale?|(start|begin)taal"
    ),
    "completiontime": _whole_text(
        "fertigstellungszeit|heuredefin|horadefinalizacion|horadeconclusao|oradicompletamento",
        "tijdvanvoltooien",
    ),
    "totalpoints": _whole_text(
        "gesamtpunktzahl|totaldespoints|totaldep[uo]ntos|totalepunti|totaalaantalpunten"
    ),
    "language": _whole_text("sprache|langue|idioma|lingua|taal"),
}


class Platform(NamedTuple):
    """The columns that a platform adds, without the spaces, hyphens and underscores inside them."""

    signature: Words  # those by which its export is known
    bookkeeping: Words  # its others, whose names a real question might have too


PLATFORMS = {
    "Qualtrics": Platform(
        signature=_whole_text(
            "responseid|responseset|recordeddate|distributionchannel|userlanguage",
            r"duration\(inseconds\)",
        ),
        bookkeeping=_whole_text(
            "status|responsetype|progress|finished",
            "ipaddress|recipient.*|external(data)?reference|location(latitude|longitude|accuracy)",
            "q(recaptcha|relevantid|ballotbox|total|url).*",  # checks for fraud, and the like
            ".*(firstclick|lastclick|pagesubmit|clickcount)",  # the timing of a page
            ".*npsgroup|.*displayorder.*",
            r"sc\d+",  # scores
            r"q\d+(browser|version|operatingsystem|resolution)",
            r"q\d+(klick(zähler|anzahl)|anzahl(der)?klicks|\w+de(clics|cliques)|conteggioclic)",
        ),
    ),
    "SurveyMonkey": Platform(
        signature=_whole_text("collector(id|nm)"),
        bookkeeping=_whole_text(
            "respondentid|ipad+resse?|emailaddress|firstname|lastname",
            r"custom(data)?\d*",
        ),
    ),
    "Kobo and ODK": Platform(
        signature=_whole_text(
            "_uuid|_submissiontime|submissiondate|_validationstatus|(meta/?)?instanceid"
        ),
        bookkeeping=_whole_text(
            "_.*|meta/.*|key|today|audit(url)?",
            "deviceid|username|phonenumber|(sim|subscriber)(id|serial)",
            "submitter(id|name)|attachments.*|reviewstate|edits|formversion",
        ),
    ),
    "Typeform": Platform(
        signature=_whole_text("networkid"),
        bookkeeping=_whole_text("#|responsetype|tags|ending"),
    ),
    "REDCap": Platform(
        signature=_whole_text("recordid|redcap.*|.+timestamp"),
        bookkeeping=_whole_text("surveyidentifier|eventname"),
    ),
    "SoSci Survey": Platform(
        signature=_whole_text("questnnr"),
        bookkeeping=_whole_text(
            "case|serial|ref|mode|language|status|finished|qviewer|(last|max)page",
            r"time(\d+|sum|rsi)|missing|missrel|degtime",
        ),
    ),
    "LimeSurvey": Platform(
        signature=_whole_text("submitdate|lastpage|startlanguage|datesubmitted"),
        bookkeeping=_whole_text(
            "id|seed|token|ipaddr(ess)?|refurl|referrerurl",
            "(interview|group)time.*|totaltime",
        ),
    ),
    "Sawtooth": Platform(
        signature=_whole_text("sysresp(num|status)"),
        bookkeeping=_whole_text(
            "sys(checksum|dispositioncode|lastquestion|browser|operatingsystem|ipaddress)",
            "sys(user|screen|page|elapsed|start|end|sumpage|cbc|maxdiff).*",
        ),
    ),
    "Microsoft Forms": Platform(
        signature=_whole_text("completiontime"),
        bookkeeping=_whole_text("id|email|name|language|totalpoints|quizfeedback"),
    ),
    "Google Forms": Platform(
        signature=_whole_text("timestamp"),
        bookkeeping=_whole_text("emailaddress|username|(total)?score"),
    ),
}
