"""Raw exports of choices, to the row for each alternative that `choice` takes.

Each layout has a module that finds its `offers`: which alternatives each row of answers was shown.

============ ====================================================================================
`by_task`    a row for each task, with columns such as price1 and price2, as mlogit and Apollo have
`fields`     a row for each respondent, with the fields of Qualtrics' Conjoint Survey Design Tool
`by_design`  a row for each respondent, beside a file of the design, as Sawtooth writes them
============ ====================================================================================

From there on they share one path. `picks` reads which alternative each answer names, and `stack`
joins the two into one table, and says what was matched. The guesses are in `heuristics`.
"""

from .offers import Request
from .stack import Stacked, stack, stack_choices
