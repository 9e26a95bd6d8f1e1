"""Cross-tabs as SPSS and research agencies print them, to tables of counts.

A printed cross-tab is made for people. Around its counts stand titles, percentages, totals, bases
(the numbers of people asked) and marks of significance, and one sheet may hold several tables.
`read.read_crosstab` takes a file's cells through these steps:

=============== ==================================================================================
`cells`         what each cell holds: a word, a number, a percentage or a gap
`blocks`        where on the sheet each table stands
`symbol_cells`  whether a cell such as "x" or "123 p" is an entry, by where it stands
`conversion`    from one such block, or from a frame, to a `PrintedTable`
`printed`       that record: all of a table's numbers, with all their labels
`dropping`      the rows that the user leaves out
`percentages`   which rows are percentages or other statistics of the counts
`derived`       which rows are rates
`margins`       which rows are totals, subtotals or bases
`suppression`   what becomes of the counts that an office has withheld
`counts`        the counts that remain, and whether they count each person once
=============== ==================================================================================

From `printed` on, the code speaks of rows only. For the columns it is run on the transposed table.

A `Label` holds all the headings of a row or a column, from the outermost in, such as
``("Region", "North")``. A "banner" is a header that puts several variables side by side.
"""

from .conversion import table_of_frame
from .read import read_crosstab
