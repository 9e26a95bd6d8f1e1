"""Categorical conjoint measurement: score the answers, and regress the scores on the levels.

The modules, in the order in which data flow:

model
    `Conjoint`, which takes the formula and the options.
data, response
    What was counted; and the answers, with their order and which of them is best.
diagnostics
    The refusals and warnings of a fit.
scaling, backends, carroll
    The scores of the answers: on each scale, by each back end, and by Carroll's own method.
fit
    From the counts to the scores and the part-worths.
inference
    The test of association, and the covariance of the part-worths.
prediction
    The utilities of profiles, and a fit in the units of its answers.
least_squares, statistics
    The likelihood, the F test and the comparison of nested fits; and their public names.
resampling
    The bootstrap.
cross_check
    The three back ends side by side.
display, maps
    The summary, and the maps.
saved
    What a saved file holds, and the results that are loaded from one.
results
    `ConjointResults`, which hands each question to one of the above.

`ConjointResults.individual` fits each respondent, in one of two ways:

ratings, normal_equations
    What both ways share: the data that they start from, and the sums of each one's regression.
respondents, unshrunk
    Each respondent alone: the fits, and then their errors and warnings.
likelihood, shrunk
    Hierarchical Bayes.

Throughout, an "answer" is a category of the response, a "level" is a category of a term, and a
"mass" is a share of the observations.
"""

from .backends import CCMResults
from .model import Conjoint
from .results import ConjointResults
