"""Cross-tabs as SPSS and agencies print them, to tables of counts.

`cells` says what each cell holds, `blocks` finds the tables on a sheet, `printed` labels one, and
`counts` leaves out its percentages, totals and bases.
"""

from .printed import PrintedTable
from .read import read_crosstab
