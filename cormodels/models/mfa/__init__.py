"""Multiple factor analysis: an MCA whose questions are weighted so that their blocks balance.

The counting, the axes and most results are those of `mca`, whose classes are extended here. In the
order in which data flow:

- `model`: `MFA`, which takes the user's arguments.
- `blocks`: reads each block's terms, and records which question is in which.
- `fit`: each block's own first eigenvalue, and the weights that make it 1.
- `data`: `MFAData`, the counts under those weights. A resample's are balanced afresh.
- `interpretation`: the blocks' inertias on the axes, and their RV coefficients.
- `partial`: where each block alone would put an individual, or a group of them.
- `diagnostics`: remarks on blocks that the weights cannot balance.
- `cross_check`: the identities that a fit must satisfy.
- `saved`: what a file holds of a fit, and the results that are loaded from it.
- `display`, `maps`, `results`: the summary, the plots, and `MFAResults`.
"""

from .model import MFA
from .results import MFAResults
