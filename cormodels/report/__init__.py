"""Summaries, plots and exports. This package draws what it is handed and computes no statistics.

A model describes its output in two plain records: a `Document` of tables and notes, and a `Scene`
of points and lines. Everything else here turns one of those into something to look at.

Tables and notes

=============== ==================================================================================
`document`      what a report says: `Document`, `Table`, `Report`
`formatting`    one number or label as text, shortened if need be
`summary`       the statsmodels ``Summary`` that ``summary()`` returns
`text`          a document as plain text
`html`          a document as HTML: a fragment for a notebook, or a whole page with figures
`latex`         a document as LaTeX
`spreadsheets`  a document as CSV, or as an Excel workbook
`export`        saving a file, whole or not at all
=============== ==================================================================================

Plots

=============== ==================================================================================
`drawing`       the way in to every matplotlib plot
`scene`         what a map shows: `Scene`, `Points`, `Lines`, `Outlines`
`map_options`   what ``plot(questions=, supplementary=, hue=, size=, flip=)`` does to a scene
`map_labels`    which points get labels, and what the labels and the legend say
`label_layout`  where on a matplotlib map each label goes
`one_label`     one such label, which knows what the user has done to it
`label_artist`  all of them, kept in place as the map is resized, zoomed and edited
`maps`          a scene, drawn with matplotlib
`interactive`   a scene, drawn with plotly
`dot_plots`     plots with a named row for each value: part-worths, and maps of one dimension
`charts`        the scree plot, bar charts and the tree of clusters
`pictures`      any of these plots as the PNG in a report
`look`          what ``plot(title=, legend=, fontsize=)`` asks for
`style`         the figure and titles that all matplotlib plots share
`legends`       their legends and colour bars
`theme`         their sizes and colours, which follow matplotlib's ``rcParams``
`palette`       colours and markers
`fonts`         fonts for letters that matplotlib's own font lacks
=============== ==================================================================================

matplotlib, plotly and statsmodels are slow to import, so nothing that is exported here loads them
before it is used. Four names would slow ``import cormodels``, and are imported inside the function
that needs them: `summary.Summary`, `style.detached`, `pictures.as_png` and
`interactive.describe_map`.
"""

from . import drawing, map_options
from .document import Document, Drawing, Report, Table
from .drawing import Axes, Figure
from .export import replacing, save_csv, save_page, save_workbook, writable
from .formatting import label_text, level_text, number_text, printable, pvalue_text, shorten
from .html import preview_as_html
from .look import Look
from .palette import BLACK
from .scene import UNIT_CIRCLE, Lines, Outlines, Points, Scene
from .text import as_text, preview_as_text
