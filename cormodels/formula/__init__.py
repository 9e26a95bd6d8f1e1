"""Text to terms, and columns to integer codes. The only package that imports patsy.

In ``rating ~ brand + brand:I(age > 40)``, the *factors* are ``rating``, ``brand`` and
``I(age > 40)``: each is a column, or a Python expression of columns. A *term* is one factor, or
several crossed. Its *levels* are the values that it takes, and a row's *code* is the number of
its level. The models see little else than levels and codes.

How text becomes terms, which needs only the names of the columns:

1. `spelling` rewrites what people type, such as backticks and R's ``^``, so that patsy can read it.
2. `parse` lets patsy expand ``+``, ``-``, ``*``, ``:``, ``/`` and ``**``, and expands ``.`` itself.
3. `factor` makes a `Factor` of each piece between those operators. If the piece is an expression,
   `binding` decides which of its names are columns and which are the user's variables.
4. `terms` holds the resulting `Term`, and the rules by which terms contain one another.

How a factor gets its values from a frame, in `Factor.fit` and for new rows in `Factor.apply`:

5. `columns` finds a column by its name. For most factors that is all.
6. `steps` evaluates an expression, one operation at a time. That lets `gaps` keep a missing value
   missing through each operation, and lets `freezing` record means and bin edges for new rows.
   `functions` has what an expression can call. `absence` fills in a variable for the products that
   it does not apply to.

How those values become codes:

7. `codes` turns one column into its distinct values and a code for each row.
8. `levels` crosses such columns into the `Levels` of a term, and matches new rows to them.
9. `contrasts` goes on to numeric columns, for canonical correlation alone. `sparse_contrasts`
   spares it the square matrices that patsy would make.

Beside these, `constraints` reads a hypothesis such as ``"brand[A] = brand[B]"``, and `conditions` a
condition on rows such as ``"task > 8"``. `errors` has the errors that other packages catch, and
those that point into the formula. `misreadings` warns of factors that run, but were probably meant
otherwise.

Patsy parses, and knows the contrasts, but it does not evaluate or code the data. Its coding of
categories is slow, it raises on ``pd.NA`` and drops the text ``"nan"``, it reorders terms, and none
of its objects pickle.
"""

from .absence import Absence
from .codes import Coded, Variable, encode
from .columns import as_written, column_names, find_column, get_column, without_breaks
from .conditions import parse_condition
from .constraints import read_constraints
from .contrasts import Contrasts, is_time
from .errors import UnknownColumnError, UnseenLevelError
from .factor import Factor, keeping_functions
from .levels import MISSING, UNSEEN, Levels, category_index, cross, offsets, pair_index, recode
from .misreadings import warn_of_bars, warn_of_misreadings
from .parse import Formula, NumericColumns, parse, parse_terms
from .spelling import names_in
from .terms import (
    Term,
    check_linear,
    check_restricted,
    check_row_by_row,
    factors_of,
    split_terms,
    with_own_factors,
    with_shared_parts,
)
