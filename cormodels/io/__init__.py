"""Users' files, read as they were really saved.

`read.read_table` takes a file to a frame. It first tells the format from the file's first bytes
(`formats`). Of an archive, the one table is found (`members`) and unpacked (`archives`). What
follows depends on whether the format declares its columns' types.

Text files and workbooks do not, and hold whatever someone typed. They pass through four stages:

1. **File to cells.** Every cell is kept as text, titles and empty rows included, in a `CellGrid`
   (`grid`). A text file is brought to UTF-8 (`encoding`, `code_pages`), its separator is found
   (`delimited`), and pandas or Arrow splits it (`splitting`, `arrow_blocks`). Of a workbook, one
   sheet is measured (`spans`) and read (`excel`), and the numbers that only look like dates are put
   right (`sheet_dates`).
2. **Cells to rows.** `layout` finds the table in the grid: the rows that head it (`header`), and
   the notes and totals under it (`footer`).
3. **Rows to named columns.** The header's one or several rows give each column a name, and
   perhaps the text of its question (`names`). The result is a `FoundTable`, still of text. Any
   apostrophe that only kept a text from running as a formula is taken off (`text_marks`).
4. **Text to values.** `values` empties the cells that mean "missing", finds the decimal mark, and
   converts each column to numbers (`numbers`), truth values or text.

SPSS, Stata and Parquet files do, and pass through two:

1. **File to columns.** Another library reads the columns and their labels (`typed`).
2. **Codes to values.** `typed_values` blanks the missing codes, applies the value labels, and
   gives the columns the types that they would have had in a text file.

On both ways, `na_values` says what the user has called missing in each column, and `dates` tells
the codes for no answer among dates and times. Both end in `diagnostics`, which warns of columns
that may not be what the user meant, as `stray_words` does of numbers that stayed text. At any
stage, what is left out or assumed gets a warning, and what can be read in two ways is refused.

`open_file` stops at the cells, where `crosstabs` takes over to look for a printed table.
`as_table` runs the remaining stages.

Rows and columns count from 0 in the code. In messages and in ``header=`` they count from 1, as in
a spreadsheet; such a number is called a "row number".
"""

from .archives import file_format
from .excel import sheet_names
from .na_values import entries_of_flag
from .read import as_table, open_file, read_table
