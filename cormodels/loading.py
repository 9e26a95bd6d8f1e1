"""Opening a file of saved results, of whatever kind."""

import os

from .individual.saved import SavedIndividual
from .models.ca.saved import SavedCA, SavedCAClusters
from .models.cancorr.saved import SavedCanCorr
from .models.choice.classes.saved import SavedLatentClasses
from .models.choice.saved import SavedChoice
from .models.conjoint.saved import SavedConjoint
from .models.mca.saved import SavedMCA, SavedMCAClusters
from .models.mfa.saved import SavedMFA
from .phrasing import show
from .results.saved import SavedResults
from .storage import damaged_file_error, read_file
from .storage.archive import FAULTS
from .version import __version__

_CLASSES: list[type[SavedResults]] = [
    SavedConjoint,
    SavedChoice,
    SavedIndividual,
    SavedLatentClasses,
    SavedCA,
    SavedCAClusters,
    SavedMCA,
    SavedMCAClusters,
    SavedMFA,
    SavedCanCorr,
]


def load(path: str | os.PathLike[str]) -> SavedResults:
    """Open results that their ``save`` wrote, in this version or any earlier one.

    Loading the file, and using what it holds, runs no code from it.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    SavedResults
        They print their summary, and project, predict, assign or simulate as the saved ones did.

    Raises
    ------
    ValueError
        If the file is damaged, too large, not one of saved results, or in a later format.

    Examples
    --------
    >>> import cormodels as cm
    >>> sweden = cm.datasets.load("sweden")
    >>> cm.mca("~ price + quality + repurchase", sweden[:25]).fit().save("map.cormodels")
    >>> cm.load("map.cormodels").project(sweden[25:]).coordinates.shape
    (6, 2)
    """
    kind, parts = read_file(path)
    class_of_kind = {saved_class.kind: saved_class for saved_class in _CLASSES}
    if kind not in class_of_kind:
        raise ValueError(
            f"{show(str(path))} holds results of the kind {show(kind)}, which cormodels "
            f"{__version__} does not know. Upgrade cormodels to open it."
        )
    try:
        return class_of_kind[kind](parts)
    except FAULTS as error:
        raise damaged_file_error(path) from error
