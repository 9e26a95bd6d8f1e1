"""Choice-based conjoint: a conditional logit of the attributes.

A *task* is one set of *alternatives*, of which a respondent chose one. An alternative is a product,
or "none": the choice of nothing, whose utility is 0.

`model` takes the user's arguments, and `data` reads them. For that, `rows` tells the products from
the choices of nothing (`none_option`) and from what was not on offer (`availability`), by the
user's `marks` or by a guess. `layout` arranges the rows by task, and `unchosen` explains any task
without a choice. `chunks` first gathers data that come in parts.

A task may also be answered with ranks (`rankings`), or with a best and a worst (`best_worst`, whose
public function is in `maxdiff`). `answers` reads all three kinds, and `picks` expands the last two
into tasks of one choice each, so that one logit fits them all.

`fit` maximises the likelihood, whose `sums` are taken over blocks of tasks. `inference` adds the
errors and the test, and `diagnostics` warns of what the tasks cannot tell. `prediction` gives
chances and elasticities, and `display` writes the summary of the `results`. `comparison` tests one
fit against another, and `statistics` gives that, AIC and BIC their public names. `saved` says what
a file holds.

For each respondent's own utilities, `individual` hands their `likelihood` to the sampler of
`cormodels.individual`, and `simulation` shows how a study of careful respondents would look.
The package `classes` fits a mixture of these logits, for a few latent classes of respondents.
"""

from .classes import LatentClasses
from .maxdiff import maxdiff
from .model import Choice
from .results import ChoiceResults
