"""Raw exports of choices, to the row for each alternative that `choice` takes.

Each layout has a module that finds its `offers`: which alternatives each row of answers was shown.

============ ====================================================================================
`by_task`    a row for each task, with columns such as price1 and price2, as mlogit and Apollo have
`fields`     a row for each respondent, with the fields of Qualtrics' Conjoint Survey Design Tool
`by_design`  a row for each respondent, beside a file of the design, as Sawtooth writes them
============ ====================================================================================

Where several columns mark a task's choice, `marked` first makes one column of them.

From there on they share one path. `picks` reads which alternative each answer names, `rows` gives
each alternative its answer, and `table` adds the names. `stack` runs those steps, and says what was
matched. The guesses are in `heuristics`. For MaxDiff, `best_worst` runs them for each end.
"""

from .offers import Request
from .stack import stack, stack_choices
