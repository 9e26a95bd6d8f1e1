"""The numerical kernels: arrays in, arrays out. Nothing here knows a label or a model.

========================  ==============================================================
`elementwise`             outer products and reciprocals that work on stacks
`table_residuals`         the matrix that correspondence analysis decomposes
`eigen`                   eigenvalues and singular values, dense or iterative
`least_squares`           bases, roots and residuals, where columns may be collinear
`partly_sparse`           a matrix with many columns that are sparse but for a low rank
`diagonal_block`          roots and bases with the indicators of many levels
`canonical`               canonical correlations
`axes`                    the signs and rotations that a decomposition leaves open
`monotone`                the best rising scores for ordered categories
`partitions`, `ward`      k-means and Ward's tree, for weighted points
`regions`                 ellipses and convex hulls
========================  ==============================================================

A *stack* is many problems of one size, such as a bootstrap's replicates, along leading axes. Its
shape is written with dots: (..., n, k). A *mass* is a point's weight.

The tolerances are judged against double precision, in which one operation errs by about 1e-16 of
its result. Unless a source is named, each is our judgement: well over the rounding error that a
routine can gather, and well under anything that data could show.
"""

from .axes import align, align_within_ties, orientation, tied_groups
from .canonical import CanonicalPairs, canonical_pairs
from .diagonal_block import LevelColumns, root_with_levels
from .eigen import ZERO, leading_eigen, leading_svd, start_vectors
from .elementwise import outer, reciprocal
from .least_squares import independent_columns, inverse_root, net_of, root_of_gram
from .monotone import isotonic, monotone_scores, standardize
from .partly_sparse import PartlySparse
from .regions import ellipse_axes, hull
from .table_residuals import SparseResiduals, row_squares, standardized_residuals
