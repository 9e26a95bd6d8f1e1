"""Which profiles to show: orthogonal and D-efficient designs, and checks of one's own.

`make` reads the user's `arguments` into a `space` of profiles. It takes a design from the
`orthogonal_arrays` if one fits, or else from a `search`, and adds any `holdouts`. Whether it was
made here or handed to `check`, a design then gets the same `assessment`, which `results` shows.
The search and the assessment both judge a design by its `efficiency`. The package `choice` does
the same for tasks in which people pick one of several profiles.

Until they get their `labels`, profiles are *codes*: an array of integers with a row for each
profile and a column for each attribute, which holds the position of its level. A *term* is a list
of the positions of attributes, so ``[0]`` is a main effect and ``[0, 2]`` an interaction.
"""

from .check import check_design
from .choice import ChoiceDesignResults, make_choice_design
from .make import make_design
from .results import DesignResults
