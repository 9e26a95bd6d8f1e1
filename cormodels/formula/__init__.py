"""Text to terms, and columns to integer codes. The only package that imports patsy."""

from .codes import Coded, Variable, encode
from .columns import as_written, column_names, find_column, get_column
from .constraints import read_constraints
from .contrasts import Contrasts, is_time
from .factor import Factor, keeping_functions
from .levels import MISSING, UNSEEN, Levels, category_index, cross, offsets, pair_index, recode
from .parse import Formula, parse, parse_terms
from .terms import Term, check_linear, check_restricted, factors_of, split_terms, with_shared_parts
