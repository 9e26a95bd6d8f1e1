"""Conjoint, canonical correlation and correspondence analysis from R-style formulas.

Every analysis takes the same steps, as in statsmodels: specify a model from a formula and a data
frame, ``fit()`` it, and read the results. They have a ``summary()``, a ``plot()``, ``to_html()``
and ``to_excel()``, and their numbers are pandas tables. Their ``save()`` writes a file that `load`
opens in any later version.

Which model?

====================== =========================================================================
`conjoint`             what each level of an attribute is worth, from ratings or rankings
`choice`               the same, from choices among products, or from rankings within tasks
`maxdiff`              scores for a list of items, from the best and the worst of a few at a time
`ca`, `CA`             correspondence analysis: a map of two variables, or of a ready cross-tab
`mca`, `MCA`           multiple correspondence analysis: a map of a survey's answers and people
`mfa`                  multiple factor analysis: the same, with blocks of questions in balance
`cancorr`              canonical correlation: how two sets of variables go together
====================== =========================================================================

Before the model

====================== =========================================================================
`make_design`          choose the profiles of a conjoint study; `check_design` judges your own
`make_choice_design`   choose the tasks of a choice or MaxDiff study, and size its sample
`read_table`           read rows of data from a CSV, Excel, SPSS, Stata or Parquet file
`read_crosstab`        read a cross-tab that was laid out for print
`stack_profiles`       turn a column of ratings for each profile into a row for each rating
`find_questions`       tell a survey's questions from its ids, comments and bookkeeping
`split_choices`        turn a "tick all that apply" column into a column for each answer
`datasets`             published data to try things on: ``names()``, ``load()``, ``describe()``
====================== =========================================================================

`indicator_table`, `burt_table`, `concatenated_table`, `pick_any_table` and `double` build the
tables that correspondence analysis is applied to. ``cormodels.sklearn.MCATransformer`` puts MCA in
a scikit-learn pipeline, and ``cormodels --help`` in a shell shows how to analyse a file without
writing Python.

Where a result may mislead, a `CormodelsWarning` says why, and the summary repeats it. A formula is
Python code, so run only those that you trust.

Examples
--------
Which attribute of a flight matters most to a traveller who graded 225 of them from A to D?

>>> import cormodels as cm
>>> flights = cm.datasets.load("airline")
>>> model = cm.conjoint("response ~ price + timetable + airline + service", flights, best="A")
>>> res = model.fit()
>>> res.importance.round(2).to_dict()
{'price': 0.59, 'timetable': 0.19, 'airline': 0.16, 'service': 0.06}

How much of a table of 23 attributes by 6 brands does a map of two dimensions show?

>>> res = cm.CA(cm.datasets.load("juice")).fit()
>>> print(round(res.explained.head(2).sum(), 2))
0.86
"""

from typing import TYPE_CHECKING

from . import datasets
from .clusters import Clusters
from .designs import (
    ChoiceDesignResults,
    DesignResults,
    check_design,
    make_choice_design,
    make_design,
)
from .exceptions import (
    ConvergenceWarning,
    CormodelsWarning,
    DataWarning,
    DesignWarning,
    FormulaError,
)
from .individual import Holdout, IndividualResults, Segments
from .io import read_table
from .io.crosstabs import read_crosstab
from .loading import load
from .models.ca import CA, CAResults
from .models.cancorr import CanCorr, CanCorrResults, CorrTest
from .models.choice import Choice, ChoiceResults, LatentClasses, maxdiff
from .models.conjoint import CCMResults, Conjoint, ConjointResults
from .models.mca import MCA, ClassSpecificResults, JointResults, MCAResults, Subclouds
from .models.mfa import MFA, MFAResults
from .results.bootstrap import Bootstrap
from .results.cloud import Cloud
from .results.cross_check import CrossCheck
from .results.replicates import Replicates
from .results.saved import SavedResults
from .stacking import stack_choices
from .tables import (
    burt_table,
    concatenated_table,
    double,
    find_questions,
    indicator_table,
    pick_any_table,
    split_choices,
    stack_profiles,
)
from .version import __version__ as __version__

# As in statsmodels, the lower-case name of a model makes it from a formula.
ca = CA.from_formula
cancorr = CanCorr.from_formula
choice = Choice.from_formula
conjoint = Conjoint.from_formula
mca = MCA.from_formula
mfa = MFA.from_formula

__all__ = [
    "CA",
    "MCA",
    "MFA",
    "Bootstrap",
    "CAResults",
    "CCMResults",
    "CanCorr",
    "CanCorrResults",
    "Choice",
    "ChoiceDesignResults",
    "ChoiceResults",
    "ClassSpecificResults",
    "Cloud",
    "Clusters",
    "Conjoint",
    "ConjointResults",
    "ConvergenceWarning",
    "CormodelsWarning",
    "CorrTest",
    "CrossCheck",
    "DataWarning",
    "DesignResults",
    "DesignWarning",
    "FormulaError",
    "Holdout",
    "IndividualResults",
    "JointResults",
    "LatentClasses",
    "MCAResults",
    "MFAResults",
    "Replicates",
    "SavedResults",
    "Segments",
    "Subclouds",
    "burt_table",
    "ca",
    "cancorr",
    "check_design",
    "choice",
    "concatenated_table",
    "conjoint",
    "datasets",
    "double",
    "find_questions",
    "indicator_table",
    "load",
    "make_choice_design",
    "make_design",
    "maxdiff",
    "mca",
    "mfa",
    "pick_any_table",
    "read_crosstab",
    "read_table",
    "split_choices",
    "stack_choices",
    "stack_profiles",
]


# A type checker that saw this would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import the scikit-learn extra only when it is asked for."""
        if name != "sklearn":
            raise AttributeError(f"module 'cormodels' has no attribute {name!r}")
        from importlib import import_module

        return import_module("cormodels.sklearn")
