"""Each respondent's own utilities, from any model, and what is done with them.

Hierarchical Bayes. A model leaves out the respondents' traits, splits its `weights`, and supplies
a `likelihood`. The `sampler` then draws in turn the respondents (for choices, by a `hamiltonian`
step), the `population`, and both together (`interweaving`), until it reaches `convergence`.
`posterior` turns its draws into part-worths. `laplace` approximates a respondent's posterior where
sampling would be too slow.

Whether they were sampled or each fitted alone, the respondents end in the one record of
`utilities`, and nothing after it knows the model:

- `sample` says how they were drawn, if the study has strata or primary sampling units;
- `market` gives the shares of the user's `offers`, and `share_intervals` their uncertainty;
- `products` lists the candidates for a new offer, as far as they are `possible`;
- `entry` gives a candidate's share against the competitors, and `search` finds the best of them;
- `willingness` prices the levels, and `backwards` finds those who seem to like higher prices;
- `segments` clusters the respondents, once they are `comparable`;
- `holdout` checks the utilities on new answers.

`display` writes the summary, and `results` is what the user holds. Its methods that need none of
the answers are in `simulator`, and serve results that were `saved` too.
"""

from .holdout import Holdout
from .results import IndividualResults
from .segments import Segments
from .utilities import HeldOut, IndividualUtilities, Line, Pooled, check_units
