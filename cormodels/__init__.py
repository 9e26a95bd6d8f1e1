"""Conjoint, canonical correlation and correspondence analysis from R-style formulas."""

from typing import TYPE_CHECKING

from . import datasets
from .clusters import Clusters
from .crosstabs import read_crosstab
from .designs import DesignResults, check_design, make_design
from .exceptions import (
    ConvergenceWarning,
    CormodelsWarning,
    DataWarning,
    DesignWarning,
    FormulaError,
)
from .individual import Holdout, IndividualResults, Segments
from .io import read_table
from .models.ca import CA, CAResults
from .models.cancorr import CanCorr, CanCorrResults, CorrTest
from .models.choice import Choice, ChoiceResults
from .models.conjoint import CCMResults, Conjoint, ConjointResults
from .models.mca import MCA, ClassSpecificResults, JointResults, MCAResults, Subclouds
from .results.bootstrap import Bootstrap
from .results.cloud import Cloud
from .results.cross_check import CrossCheck
from .results.replicates import Replicates
from .tables import (
    burt_table,
    concatenated_table,
    double,
    indicator_table,
    pick_any_table,
    split_choices,
    stack_profiles,
)
from .version import __version__ as __version__

ca = CA.from_formula
cancorr = CanCorr.from_formula
choice = Choice.from_formula
conjoint = Conjoint.from_formula
mca = MCA.from_formula

__all__ = [
    "CA",
    "MCA",
    "Bootstrap",
    "CAResults",
    "CCMResults",
    "CanCorr",
    "CanCorrResults",
    "Choice",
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
    "MCAResults",
    "Replicates",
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
    "indicator_table",
    "make_design",
    "mca",
    "pick_any_table",
    "read_crosstab",
    "read_table",
    "split_choices",
    "stack_profiles",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import the scikit-learn extra only when it is asked for."""
        if name != "sklearn":
            raise AttributeError(f"module 'cormodels' has no attribute {name!r}")
        return __import__("cormodels.sklearn", fromlist=["MCATransformer"])
