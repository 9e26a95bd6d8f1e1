"""Canonical correlation: the weighted sums of two sets of variables that correlate most.

The *x set* is the right side of a formula, and the *y set* the left. A *variate* is a weighted sum
of one set's centred columns. Each *dimension* pairs an x variate u with a y variate v, and their
correlation is its canonical correlation ρ. The ranks of the two sets are p and q.

The modules, in the order in which data flow:

=================  ======================================================================
`model`            `CanCorr`, which takes the user's arguments and runs the steps below
`data`             from a frame or from chunks to the usable rows, and their sums
`habits`           statsmodels' kinds of errors, and advice on its other names
`columns`          one set's rows as codes and numbers, in place of its design matrix
`sums`             the cross-products of both sets, and from them their covariances
`absorbed`         the columns of a large factor, whose cross-products are diagonal
`fit`              from the covariances to the correlations and the weights
`diagnostics`      checks of the data and of the fit, and their warnings
`inference`        tests that the correlations are zero
`standard_errors`  the standard errors of the weights
`short_rows`       the rows' influences on the weights of a large factor, in few numbers
`scores`           the variates of the fitted rows, or of new ones
`cross_check`      identities that the solution must satisfy
`display`          the summary and the circle of correlations
`saved`            what a file holds of a fit, and the results that are loaded from it
`results`          `CanCorrResults` and `CorrTest`, which label all this for the user
=================  ======================================================================

Conjoint analysis uses this package as a back end. It has its own counts, so it starts at `fit`,
and its `CanCorrResults` have no rows behind them.
"""

from .model import CanCorr
from .results import CanCorrResults, CorrTest
