"""Users' files, read as they were really saved.

Text files (`encoding`, `delimited`, `cells`) and workbooks (`excel`) become a grid of text
cells (`grid`), in which `layout` finds the table and `values` gives each column its type.
SPSS, Stata and Parquet files declare their own types (`typed`, `labels`).
"""

from .read import read_table
