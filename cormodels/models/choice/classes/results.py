"""The results of a latent class logit."""

import pandas as pd

from ....aliases import Data
from ....report import Axes, Document, Drawing, Figure, Look, drawing
from ....results.saved import SavableResults
from ....storage import Contents
from ..prediction import market_rules, mixed_shares
from . import display
from .diagnostics import warn_of_classes
from .fit import ClassesFit
from .inference import class_errors, size_table
from .saved import classes_contents
from .statistics import ABSENT_FROM_CLASSES, ClassContrasts
from .traits import describe_classes


class LatentClasses(SavableResults, ClassContrasts):
    """Classes of respondents, numbered from the largest, from `ChoiceResults.latent_classes`.

    Attributes
    ----------
    model : Choice
        The model whose respondents were classed.
    nobs : int
        Its number of tasks.
    n_classes : int
        The number of classes.
    llf, aic, bic : float
        The log-likelihood and the information criteria. The n of BIC is the number of respondents:
        the sum of their frequencies, or the effective number to which sampling weights are scaled.
    comparison : DataFrame
        For each number of classes that was tried: ``llf``, ``parameters``, ``aic``, ``bic``, the
        relative ``entropy``, the ``smallest`` size, and how many starts ``reached`` that maximum.
    sizes : Series
        Each class's share of the population. They sum to 1.
    part_worths, bse : DataFrame
        A row for each class, and a column for each ``(term, level)``: the part-worths in logits,
        and their standard errors. The utility of "none" is in `utilities`.
    importance : DataFrame
        A row for each class: each attribute's range, as a share of the sum of those ranges.
    memberships : DataFrame
        The chance that each respondent is in each class, given their choices.
    labels : Series
        Each respondent's likeliest class; missing for one with no usable task.
    converged : bool
        Whether the likelihood had stopped rising.

    References
    ----------
    Kamakura, W. A. and Russell, G. J. (1989). A probabilistic choice model for market segmentation
    and elasticity structure. *Journal of Marketing Research* 26, 379-390.

    Louis, T. A. (1982). Finding the observed information matrix when using the EM algorithm.
    *Journal of the Royal Statistical Society B* 44, 226-233.

    Examples
    --------
    Of 100 people who choose between two brands, 70 lean to brand 1 and 30 to brand 0.

    >>> import cormodels as cm
    >>> import numpy as np
    >>> import pandas as pd
    >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
    >>> noise = np.random.default_rng(0).gumbel(size=len(offers))
    >>> appeal = np.where(offers["id"] < 70, 1.5, -1.5) * offers["brand"] + noise
    >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
    >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
    >>> classes = res.latent_classes(2)
    >>> classes.labels[[0, 99]].tolist()
    [1, 2]
    >>> classes.part_worths.shape
    (2, 2)
    """

    _absences = ABSENT_FROM_CLASSES

    def __init__(self, model: object, nobs: int, fit: ClassesFit) -> None:
        self._fit = fit
        self._errors = class_errors(fit)
        warn_of_classes(fit, self._errors)

        self.model = model
        self.nobs = nobs
        self.n_classes = fit.n_classes
        self.llf = float(fit.criteria["llf"])
        self.aic = float(fit.criteria["aic"])
        self.bic = float(fit.criteria["bic"])
        self.comparison = fit.comparison.copy()
        self.converged = fit.maximum.converged

        tables = [estimates.table() for estimates in self._errors.part_worths]
        self.sizes = pd.Series(fit.maximum.mixture.sizes, fit.classes, name="size")
        self.part_worths = pd.DataFrame([table["coef"] for table in tables], fit.classes)
        self.bse = pd.DataFrame([table["std err"] for table in tables], fit.classes)
        self.importance = display.importance(fit, self._errors.part_worths)
        self.memberships = display.memberships(fit)
        self.labels = display.labels(fit)

    @property
    def item_scores(self) -> pd.DataFrame:
        """After `maxdiff`, classes by items: scores that sum to 100 in each class.

        They are those of `ChoiceResults.item_scores`, from each class's own `part_worths`.
        """
        return display.item_scores(self._fit, self._errors.part_worths)

    def utilities(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """Tabulate each class's part-worths, with their errors, tests and intervals.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            A row for each ``(class, term, level)``, with ``"(none)"`` if that was offered. A
            part-worth that has no finite estimate has no error.

        Examples
        --------
        Of 100 people who choose between two brands, 70 lean to brand 1 and 30 to brand 0.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
        >>> noise = np.random.default_rng(0).gumbel(size=len(offers))
        >>> appeal = np.where(offers["id"] < 70, 1.5, -1.5) * offers["brand"] + noise
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> classes = res.latent_classes(2)
        >>> print(classes.utilities().loc[(1, "brand", 1), "P>|t|"] < 0.001)
        True
        """
        return display.utilities(self._fit, self._errors, alpha)

    def size_intervals(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """Tabulate the classes' sizes, with their errors and intervals.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            A row for each class. The intervals are made for the logit of a size.

        Examples
        --------
        Of 100 people who choose between two brands, 70 lean to brand 1 and 30 to brand 0.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
        >>> noise = np.random.default_rng(0).gumbel(size=len(offers))
        >>> appeal = np.where(offers["id"] < 70, 1.5, -1.5) * offers["brand"] + noise
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> classes = res.latent_classes(2)
        >>> classes.size_intervals().loc[1].round(1).to_dict()
        {'size': 0.7, 'std err': 0.0, '[0.025': 0.6, '0.975]': 0.8}
        """
        return size_table(self._fit, self._errors, alpha)

    def simulate(self, products: Data, *, by_class: bool = False) -> pd.Series | pd.DataFrame:
        """Return each product's share: its chance in each class, averaged by the classes' sizes.

        Parameters
        ----------
        products : DataFrame
            A row for each product of one market, and a column for each attribute.
        by_class : bool
            Whether to give the shares within each class too.

        Returns
        -------
        Series or DataFrame
            Shares that sum to 1, with ``"(none)"`` if respondents could choose nothing. With
            `by_class`, there is a column for each class, and one for ``"all"``.

        Examples
        --------
        Of 100 people who choose between two brands, 70 lean to brand 1 and 30 to brand 0.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
        >>> noise = np.random.default_rng(0).gumbel(size=len(offers))
        >>> appeal = np.where(offers["id"] < 70, 1.5, -1.5) * offers["brand"] + noise
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> classes = res.latent_classes(2)
        >>> products = pd.DataFrame({"brand": [0, 1]}, ["ours", "theirs"])
        >>> classes.simulate(products, by_class=True).loc["ours"].round(1).to_dict()
        {1: 0.2, 2: 0.9, 'all': 0.4}
        """
        rules = market_rules(self._fit.panel.data)
        sizes = pd.Series(self._fit.maximum.mixture.sizes, self._fit.classes)
        return mixed_shares(rules, self._errors.part_worths, sizes, products, by_class=by_class)

    def describe(self, traits: Data) -> pd.DataFrame:
        """Describe the classes by their members' traits, such as age or region.

        The traits take no part in forming the classes. The figures allow for the doubt about each
        respondent's class, which would otherwise make the classes look more alike than they are.

        Parameters
        ----------
        traits : DataFrame or Series
            The traits, with the respondents in the index or in the column that ``groups`` named.
            A respondent may have many rows, as in the study's own data. A missing value is left
            out for that trait alone.

        Returns
        -------
        DataFrame
            By ``(term, level)``: a number's mean, or the share who have a level, in each class and
            in ``"all"``. The ``"pvalue"`` tests that the row is the same in every class.

        References
        ----------
        Bolck, A., Croon, M. and Hagenaars, J. (2004). Estimating latent structure models with
        categorical variables: one-step versus three-step estimators. *Political Analysis* 12, 3-27.

        Examples
        --------
        Of 100 people who choose between two brands, 70 lean to brand 1 and 30 to brand 0.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
        >>> noise = np.random.default_rng(0).gumbel(size=len(offers))
        >>> appeal = np.where(offers["id"] < 70, 1.5, -1.5) * offers["brand"] + noise
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> classes = res.latent_classes(2)
        >>> offers["region"] = np.where(offers["id"] < 50, "north", "south")
        >>> classes.describe(offers[["id", "region"]]).loc["region", "north"].round(1).to_dict()
        {1: 0.7, 2: 0.0, 'all': 0.5, 'pvalue': 0.0}
        """
        return describe_classes(self._fit, traits)

    def plot(
        self,
        *,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw each class's part-worths.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, with a colour for each class. A ``linear`` term is drawn at some of its
            tested values.

        Examples
        --------
        Of 100 people who choose between two brands, 70 lean to brand 1 and 30 to brand 0.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
        >>> noise = np.random.default_rng(0).gumbel(size=len(offers))
        >>> appeal = np.where(offers["id"] < 70, 1.5, -1.5) * offers["brand"] + noise
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> classes = res.latent_classes(2)
        >>> figure = classes.plot()
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        part_worths = display.at_levels(self._fit, self._errors)
        return drawing.dots(
            part_worths,
            title="Part-worths by class",
            x_title="Utility, in logits",
            ax=ax,
            look=look,
        )

    def _contents(self) -> Contents:
        return classes_contents(self._fit, self._errors.part_worths)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._fit, self._errors, alpha)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("Classes differ where their lines part.", self.plot)]
