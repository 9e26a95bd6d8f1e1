"""From rows to counts: indicator, concatenated and Burt tables, of frames, chunks or Dask.

A model writes a `Plan`, and `count` makes a `Tally` of it from any `Source`. For each chunk:

1. `preparation` drops the rows that cannot be used, and finds how the others were sampled;
2. `coding` turns each term into integer codes;
3. `indicator` counts the codes, and `moments` sums any numbers.

The tallies of the chunks are then merged.
"""

from .builders import burt_table, concatenated_table, indicator_table, pick_any_table
from .choices import split_choices
from .counting import count
from .doubling import double
from .indicator import Indicator, IndicatorWithNumbers
from .plan import Plan
from .preparation import SamplingArguments
from .rows import Rows
from .source import Source
from .tally import Tally
from .units import Origin, Units
from .wide import stack_profiles
