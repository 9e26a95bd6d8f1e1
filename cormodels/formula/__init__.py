"""Text to terms, and columns to integer codes. The only package that imports patsy."""

from .codes import Coded, Variable, encode
from .contrasts import Contrasts
from .factor import Factor, column_names, find_column, get_column
from .levels import MISSING, Levels, category_index, cross, offsets, pair_index, recode
from .parse import Formula, Term, factors_of, parse, parse_terms, split_terms, with_shared_parts
