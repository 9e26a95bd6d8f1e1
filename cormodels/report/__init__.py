"""Summaries, plots and exports. This package draws what it is handed and computes no statistics.

matplotlib and statsmodels are slow to import, so plots come through `drawing`, and
`summary` and `export` are imported where they are used.
"""

from .document import Document, Drawing, Report, Table, label_text, number_text, pvalue_text, titled
from .drawing import Axes, Figure
from .scene import BLACK, Lines, Outlines, Points, Scene
