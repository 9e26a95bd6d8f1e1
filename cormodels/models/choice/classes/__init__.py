"""Latent classes: a mixture of conditional logits, in which each respondent follows one of them.

`panel` says who made which choices, and how much each of them counts. `request` checks the numbers
of classes that are asked for. `mixture` holds the likelihood with its derivatives. For each number,
`search` looks for the highest of its maxima from many starts, with the quicker likelihood of
`stacked`. `fit` compares the numbers by BIC, and has `newton` finish the one that it keeps.

`inference` adds the errors, and `diagnostics` warns of classes that empty or separate. `traits`
describes the classes' members. `display` writes the summary of the `results`, and
`statistics` adds their pairwise tests. `saved` says what a file holds.
"""

from .fit import fit_classes
from .results import LatentClasses
