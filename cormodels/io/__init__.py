"""Users' files, read as they were really saved.

Text files (`encoding`, `delimited`, `cells`, `r_text`) and workbooks (`excel`) become a grid of
text cells (`grid`). In it `layout` finds the table, between its `header` and `footer`; `names`
names its columns, and `values` gives each its type.
SPSS, Stata and Parquet files declare their own types (`typed`, `labels`).
"""

from .excel import sheet_names
from .grid import CellGrid, FoundTable
from .layout import check_lengths, filled_rows
from .names import Label, joined, spread
from .numbers import is_number
from .read import Sheet, as_table, file_format, open_file, read_table
from .values import typed_frame
