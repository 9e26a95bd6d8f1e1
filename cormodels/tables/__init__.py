"""From rows to counts: indicator, concatenated and Burt tables, of frames, chunks or Dask.

A model says what it wants counted in a `plan`. It wraps the user's data in a `source`, for which
`frames` turns any table in memory into a pandas frame. `selection` takes the rows that `subsets`
marks. Then `counting` makes one pass over the data. For each chunk:

1. `preparation` drops the rows that cannot be used, and finds how the others were sampled;
2. `coding` turns each term into integer codes;
3. `indicator` counts the codes, and `moments` sums any numbers.

The chunks' counts add up to one `tally`, which may also keep the `rows`, as codes. On the way,
`limits` refuses terms with too many levels or too few, and `diagnostics` warns of columns that seem
to have another role.

A choice model cannot do with counts, so `gathering` packs the columns of its chunks into one frame.

The models also use:

- `arguments`, to read those that name a column, give a value for each row, or pick out rows;
- `cov_types`, to read the clusters of statsmodels' ``cov_kwds``, and check a kind of errors;
- `marks`, to read a column that marks the chosen alternatives or the hold-outs;
- `order`, for the order of the levels that were counted;
- `units`, for what each independent unit adds to each cell of a table.

Users call the rest themselves, to prepare their data:

- `builders` makes the indicator, concatenated, Burt and pick-any tables, and `tick_boxes`
  keeps empty boxes out of the last;
- `choices` splits cells such as ``Books;Films`` into a yes/no column for each option;
- `questions` tells a survey's questions from its ids, comments and bookkeeping;
- `doubling` gives each rating a column for each end of its scale;
- `wide` stacks a wide conjoint file into the long form that the models take.
"""

from .builders import burt_table, concatenated_table, indicator_table, pick_any_table
from .choices import split_choices
from .counting import count
from .doubling import double
from .indicator import Indicator, IndicatorWithNumbers
from .plan import Plan
from .preparation import SamplingArguments
from .questions import find_questions
from .rows import Rows
from .selection import Selection, select
from .source import Source
from .tally import Tally
from .units import Origin, Units
from .wide import stack_profiles
