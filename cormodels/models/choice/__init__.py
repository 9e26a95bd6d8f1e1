"""Choice-based conjoint: a conditional logit of the attributes.

A *task* is one set of *alternatives*, of which a respondent chose one. An alternative is a product,
or "none": the choice of nothing, whose utility is 0.

`model` takes the user's arguments. `data` reads them, with `none_option` to find the choices of
nothing and `layout` to arrange the rows by task. `fit` maximises the likelihood, `inference` adds
the errors and the test, and `diagnostics` warns of what the tasks cannot tell. `display` writes the
summary of the `results`.

For each respondent's own utilities, `individual` hands their `likelihood` to the sampler of
`cormodels.individual`, and `simulation` shows how a study of careful respondents would look.
"""

from .model import Choice
from .results import ChoiceResults
