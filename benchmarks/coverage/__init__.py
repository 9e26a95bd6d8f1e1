"""The size or coverage of every test and interval that the package prints, by simulation."""

from . import (
    blocks,
    cancorr,
    classes,
    complex_maps,
    conjoint,
    correspondence,
    groups,
    imputation,
    individual,
    own_rules,
    picks,
    prices,
    regressions,
    surveys,
)
from .run import table

TABLES = {
    **conjoint.TABLES,
    **prices.TABLES,
    **picks.TABLES,
    **individual.TABLES,
    **classes.TABLES,
    **correspondence.TABLES,
    **surveys.TABLES,
    **blocks.TABLES,
    **imputation.TABLES,
    **complex_maps.TABLES,
    **regressions.TABLES,
    **groups.TABLES,
    **own_rules.TABLES,
    **cancorr.TABLES,
}


def coverage(names=None, samples=500):
    for name in names or TABLES:
        yield from table(name, TABLES[name], samples)
