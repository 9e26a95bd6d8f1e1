"""Which profiles to show: orthogonal and D-efficient designs, and checks of one's own.

`make` reads the user's `arguments` into a `space` of profiles. It takes a design from the
`orthogonal_arrays` if one fits, or else from a `search`, and adds any `holdouts`. Whether it was
made here or handed to `check`, a design then gets the same `assessment`, which `results` shows.
The search and the assessment both judge a design by its `efficiency`.

Until they are labelled for the user, profiles are *codes*: an array of integers with a row for each
profile and a column for each attribute, which holds the position of its level. A *term* is a list
of the positions of attributes, so ``[0]`` is a main effect and ``[0, 2]`` an interaction.
"""

from .check import check_design
from .make import make_design
from .results import DesignResults
