"""Clusters of the points of a cloud, and what marks them.

CA and MCA each partition their points, describe the parts, and hand both to `Clusters` in a
`Clustered` record. In the order in which data flow:

================ =================================================================================
`axes`           how many axes are used
`partition`      Ward's tree, its cut, and k-means from there
`linkage`        that tree as SciPy writes it
`description`    test values: how far a cluster's shares and means are from the whole sample's
`recognition`    whether given groups were cut from the axes, so that they cannot be tested on them
`without_groups` simulated data, against which `inference.group_test` judges the clusters
`nominal_traits` a second kind of simulated survey, for unordered answers
`clustered`      the record of all this, and the members that are typical of each cluster
`display`        the summary, the map and the tree
`assignment`     the nearest centre of a new point
`saved`          what a file holds of the clusters, and the results that are loaded from it
`results`        the public `Clusters`
================ =================================================================================
"""

from .clustered import Clustered
from .description import Marks, compare_means, count_deviates, weighted_count_deviates
from .partition import Partition, partition
from .results import Clusters
