"""Clusters of the points of a cloud, and what marks them."""

from .display import Clustered
from .marks import Marks, of_counts, of_means, of_weighted_counts
from .partition import Partition, partition
from .results import Clusters
