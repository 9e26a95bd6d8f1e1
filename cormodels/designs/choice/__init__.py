"""Which tasks to show in a choice study, and how precise their answers will be.

`make` reads the user's `arguments` and `prior`. Tasks of products come from a `search`, and are
dealt into `versions`. Tasks of one attribute, as in MaxDiff, are `item_sets`, whose items then
get their `links` and `positions`. Whether it was made here or handed to `check`, a design gets the
same `assessment` of its information, count of its `balance` and `diagnostics`, which `results`
shows by `display`.

The codes of a design have the shape (tasks, alternatives, attributes).
"""

from .check import check_tasks
from .make import make_choice_design
from .results import ChoiceDesignResults
