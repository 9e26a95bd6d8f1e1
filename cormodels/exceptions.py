"""The package's kinds of warning and error."""


class CormodelsWarning(UserWarning):
    """Base class of every warning that cormodels gives."""


class DataWarning(CormodelsWarning):
    """Part of the data was left out, or something was assumed about it."""


class DesignWarning(CormodelsWarning):
    """The design does not support part of the result: terms are confounded, or axes tied."""


class ConvergenceWarning(CormodelsWarning):
    """An iteration stopped before it had converged."""


class FormulaError(ValueError):
    """A formula could not be parsed, or could not be evaluated on the data."""
