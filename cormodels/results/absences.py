"""What to say when someone asks for an attribute of statsmodels that we do not have."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

# statsmodels' names, by the question that they answer.
LIKELIHOOD = ("llf", "aic", "bic", "info_criteria")
VARIANCE_EXPLAINED = ("rsquared", "rsquared_adj")
OVERALL_TEST = ("fvalue", "f_pvalue", "llr", "llr_pvalue")
COMPARISONS = ("compare_f_test", "compare_lr_test", "compare_lm_test")
COEFFICIENTS = ("params", "bse", "tvalues", "pvalues", "conf_int", "cov_params")
CONTRASTS = ("t_test", "t_test_pairwise", "f_test", "wald_test", "wald_test_terms")
ROBUST_ERRORS = (
    "get_robustcov_results",
    *(f"HC{number}_se" for number in range(4)),
    *(f"cov_HC{number}" for number in range(4)),
)

# Correspondence analysis and MCA.
ABSENT_FROM_MAPS = {
    **dict.fromkeys(
        LIKELIHOOD + COMPARISONS,
        "The analysis describes a cloud of points, and has no likelihood. To choose the number of "
        "dimensions, see eigenvalues, plot_scree() and bootstrap().",
    ),
    **dict.fromkeys(
        VARIANCE_EXPLAINED + OVERALL_TEST,
        "The analysis is no regression, and has no response to explain. summary() gives each "
        "dimension's share of the inertia, and any test that applies.",
    ),
    **dict.fromkeys(
        COEFFICIENTS + CONTRASTS + ROBUST_ERRORS,
        "The analysis gives points, and no coefficients. summary() lists their coordinates, and "
        "bootstrap() gives their errors and intervals.",
    ),
}


class _AbsenceError(AttributeError, ValueError):
    """To ``hasattr`` it is a no, and to any other caller a refusal like all our others."""


def absence(cause: str, name: str) -> AttributeError:
    """Make the error for an attribute that has no meaning."""
    # Given a name but no object, Python adds no "Did you mean" of its own.
    return _AbsenceError(cause, name=name)


class ExplainsAbsences:
    """An object that says why it lacks some names. They stay out of ``dir`` and of completion."""

    _absences: ClassVar[Mapping[str, str]] = {}

    if not TYPE_CHECKING:  # or the type checker would let any misspelt attribute pass

        def __getattr__(self, name):
            if name in self._absences and not hasattr(type(self), name):
                cause = f"{type(self).__name__} has no {name}. {self._absences[name]}"
                raise absence(cause, name)
            # Python comes here too when a property refuses. Asking again keeps the reason.
            return object.__getattribute__(self, name)
