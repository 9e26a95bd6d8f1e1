"""What users of statsmodels ask of a canonical correlation: robust errors, and other names."""

from dataclasses import replace
from typing import Any

from ...phrasing import option
from ...results import absences
from ...tables import cov_types
from ...tables.rows import no_rows
from .data import CanCorrData

COV_TYPES = ("conditional", "delta", "HC1", "cluster")

ABSENT_FROM_MODEL = {
    "cancorr": "Call fit(), and see canonical_correlations.",
    "x_cancoef": "Call fit(), and see x_weights, which are √(n - 1) times as large.",
    "y_cancoef": "Call fit(), and see y_weights, which are √(n - 1) times as large.",
    "corr_test": "Call fit().corr_test().",
}
ABSENT_FROM_RESULTS = {
    "cancorr": "See canonical_correlations.",
    "x_cancoef": "See x_weights, which are √(n - 1) times as large.",
    "y_cancoef": "See y_weights, which are √(n - 1) times as large.",
    **dict.fromkeys(
        absences.LIKELIHOOD + absences.OVERALL_TEST + absences.COMPARISONS,
        "Neither set is a response with a likelihood of its own. corr_test() has the F tests, "
        "among them Wilks's likelihood ratio test, and coefficients() tests each variable.",
    ),
    **dict.fromkeys(
        absences.VARIANCE_EXPLAINED,
        "There are several variables to explain. See canonical_correlations and redundancy.",
    ),
    **dict.fromkeys(
        absences.COEFFICIENTS + absences.CONTRASTS,
        "Each dimension has weights of its own, which coefficients(dim) tests. To compare a "
        "category with another, make that one the reference, as in C(g, Treatment('b')).",
    ),
    **dict.fromkeys(absences.ROBUST_ERRORS, 'Use fit(cov_type="HC1"), and see x_bse and y_bse.'),
}


def data_for_errors(data: CanCorrData, cov_type: str, cov_kwds: Any) -> CanCorrData:
    """Return the data as the errors of this kind see them, or refuse a kind that would mislead."""
    if cov_kwds is not None:
        labels = None if data.rows is None or data.dask is not None else data.rows.index
        clusters = cov_types.read_clusters(cov_type, cov_kwds, labels, argument="psu")
        sampling = cov_types.with_clusters(data.sampling, clusters, argument="psu")
        return replace(data, sampling=sampling)
    if cov_type == "cluster":
        cov_types.check_has_clusters(data.sampling, argument="psu")
    if cov_type == "HC1":
        cov_types.check_has_no_clusters(data.sampling, cov_type)
        if data.rows is None:
            raise no_rows(option("cov_type", "HC1"), "Fit a frame in memory.")
    return data
