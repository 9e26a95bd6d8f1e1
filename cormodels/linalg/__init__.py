"""Arrays in, arrays out: weighted SVD, canonical pairs, signs and alignment."""

from .axes import align, align_within_ties, orientation, tied_groups
from .canonical import CanonicalPairs, canonical_pairs, root_of_gram
from .eigen import (
    ZERO,
    inverse_root,
    leading_eigen,
    leading_svd,
    outer,
    reciprocal,
    residual,
    residuals,
    row_squares,
    start_vectors,
)
from .monotone import monotone_scores, standardize
from .regions import ellipse_axes, hull
