"""Multiple correspondence analysis.

The indicator table Z has a row for each individual and a column for each category. It is never
built: the axes come from the Burt table Z'Z. In the order in which data flow:

- `model`: `MCA`, which takes the user's arguments.
- `counting`: counts the levels of each question, and builds the record of `data`.
- `folds`: leaves out what does not vary in one fold of a cross-validation.
- `ordering`, `pooling`, `categories`: turn the counted levels into the categories to analyse.
- `question_weights`: reads the weights that the user gives to questions.
- `weights`: what each column of Z weighs, and whether it shapes the axes. Every formula reads it.
- `burt`: the Burt table, its eigenproblem, and the transition formula for categories.
- `questionnaire`: the questions and their categories, which are all that new rows need.
- `data`: `MCAData`, all that was counted.
- `ordinal`, `als`, `fit`: the scores of ordinal questions, and the two ways to find the axes.
- `new_rows`, `individuals`: the transition formula for individuals, old and new.
- `design`: test values and tests that follow a sample's strata and PSUs.
- `inference`, `resampling`: tests against chance, and the bootstrap.
- `interpretation`, `variables`: aids to reading the axes, by category and by whole variable.
- `groups`, `subclouds`, `clustering`: groups of individuals, given or discovered.
- `derived`: recognises groups that were cut from the axes, and so cannot be tested on them.
- `classes`, `joint`: class-specific analysis and joint correspondence analysis.
- `diagnostics`, `advice`: warnings, and the ``exclude=`` that several of them advise.
- `cross_check`: the identities that a fit must satisfy.
- `anonymity`, `saved_axes`, `saved`: what a file holds of a fit, and the results loaded from it.
- `display`, `maps`, `results`: the summary, the plots, and `MCAResults`.

Three words recur. A *term* is a variable of the model, and a *question* is an active term. A
*level* is a value that was counted, and a *category* is a column of Z: a level, or several pooled.
"""

from .classes import ClassSpecificResults
from .joint import JointResults
from .model import MCA
from .results import MCAResults
from .subclouds import Subclouds
