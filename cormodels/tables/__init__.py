"""Codes to counts: indicator, concatenated and Burt tables, from frames, chunks or Dask."""

from ..heuristics.totals import find_summaries
from .builders import burt_table, concatenated_table, double, indicator_table, pick_any_table
from .choices import split_choices
from .counting import count
from .indicator import Indicator, Valued
from .plan import Plan
from .rows import Rows
from .sample import Sample
from .source import Source
from .tally import Tally
from .units import Origin, Units
from .wide import stack_profiles
