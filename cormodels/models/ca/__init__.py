"""Correspondence analysis: a map of the rows and the columns of a two-way table.

`model` holds `CA`, which reads the arguments, and `results` holds `CAResults`, which the user gets
back. Between them the data flow through these modules, in this order:

1. `table`: the user's table, as checked floats with labels, dense or sparse.
2. `layout`: which of its rows and columns are active, supplementary or left out.
3. `diagnostics`: warnings of tables that can be analysed, but not as was meant.
4. `data`: the layout, with what is known of how the table was sampled.
5. `geometry`: the weighted singular value decomposition, on bare arrays.
6. `fit`: that solution as labelled clouds of rows and of columns.

The results then ask their questions of the data and the fit:

- `new_points` lines further rows or columns up with the table, to be projected;
- `interpretation` gives profiles, distances, the reconstituted table and outliers;
- `association` tests a row against the average profile, in a complex sample;
- `far_points` tests which of those outliers are more than chance;
- `inference` gives standard errors by the delta method, and `resampling` by the bootstrap;
- `significance` tests independence, and each dimension;
- `clustering` groups the rows;
- `saved` says what a file holds of a fit, and has the results that are loaded from it;
- `cross_check` computes the identities of the method in two ways;
- `display` writes the summary, and `maps` lays out the map.

The method treats rows and columns alike. So most of the code is written for rows only, and serves
the columns through the transpose, ``.T``, of the table, the layout or the solution.
"""

from .model import CA
from .results import CAResults
