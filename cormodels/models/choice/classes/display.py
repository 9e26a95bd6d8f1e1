"""How latent classes are tabulated and summarised."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....individual.sample import has_clustered_respondents
from ....individual.utilities import LOGIT_GUIDE, explain_none
from ....inference.tests import coefficient_formats
from ....partworths.estimates import Estimates
from ....partworths.item_scores import ON_ITEM_SCORES, require_scorer
from ....report import Document, Table, number_text
from .. import display as pooled_display
from .fit import ClassesFit
from .inference import ClassErrors, size_table
from .panel import ChoicePanel
from .request import classes_option

_MOST_ROWS = 150  # of part-worths in a summary; exports hold more
_LAST_DECIMAL = 1e-4
_COMPARISON_FORMATS = {
    "llf": ",.2f",
    "parameters": ",.0f",
    "aic": ",.1f",
    "bic": ",.1f",
    "entropy": ".2f",
    "smallest": ".1%",
    "reached": ",.0f",
}
_ON_THE_COMPARISON = (
    "AIC and BIC weigh the fit (llf, the log-likelihood) against the number of parameters, and "
    'lower is better. "smallest" is the size of the smallest class, and "reached" counts the '
    "random starts of the search that found that fit. If only one did, a better fit may exist."
)
_ON_THE_MEMBERS = (
    'A size is a share of the population. "members" counts the respondents who are likeliest to be '
    'in the class, and "certainty" is their mean chance of being in it. The entropy is 1 if '
    "everyone's class is certain, and 0 if the choices say nothing of it."
)
_ON_THE_SCALE = (
    "A class whose part-worths are all larger chooses more consistently. To compare tastes, look "
    "at the order of the part-worths, or at their ratios. A class whose part-worths are all near 0 "
    "may have clicked at random, or may hold people with little in common."
)


def utilities(fit: ClassesFit, errors: ClassErrors, alpha: float) -> pd.DataFrame:
    """Tabulate each class's part-worths and any "none", by ``(class, term, level)``."""
    tables = _utility_tables(fit, errors, alpha)
    return pd.concat(tables, keys=fit.classes)


def _utility_tables(fit: ClassesFit, errors: ClassErrors, alpha: float) -> list[pd.DataFrame]:
    has_none = fit.panel.data.has_none
    return [pooled_display.utilities(each, has_none, alpha) for each in errors.part_worths]


def at_levels(fit: ClassesFit, errors: ClassErrors) -> pd.DataFrame:
    """Return the part-worths to plot, with a column for each class."""
    attributes = fit.panel.data.attributes
    values = np.column_stack([each.values for each in errors.part_worths])
    names = []
    for number, size in zip(fit.classes, fit.maximum.mixture.sizes, strict=True):
        names.append(f"Class {number} ({size:.0%})")
    return pd.DataFrame(np.vstack(attributes.at_levels(values)), attributes.tested_index, names)


def importance(fit: ClassesFit, part_worths: list[Estimates]) -> pd.DataFrame:
    """Tabulate the attributes' importances, with a row for each class."""
    of_study = fit.panel.data.importance
    values = np.column_stack([each.values for each in part_worths])
    return pd.DataFrame(of_study.shares(values).T, fit.classes, of_study.index)


def item_scores(fit: ClassesFit, part_worths: list[Estimates]) -> pd.DataFrame:
    """Tabulate MaxDiff's scores, with a row for each class."""
    scorer = require_scorer(fit.panel.data.item_scorer)
    values = np.array([each.values for each in part_worths])
    return pd.DataFrame(scorer.scores(values), fit.classes, scorer.items)


def memberships(fit: ClassesFit) -> pd.DataFrame:
    """Label each respondent's chance of being in each class."""
    panel = fit.panel
    of_fitted = pd.DataFrame(fit.memberships, panel.people[panel.is_fitted], fit.classes, copy=True)
    return of_fitted.reindex(panel.people)


def labels(fit: ClassesFit) -> pd.Series:
    """Label each respondent's likeliest class."""
    panel = fit.panel
    likeliest = fit.memberships.argmax(axis=1) + 1
    of_fitted = pd.Series(likeliest, panel.people[panel.is_fitted], "Int64", "class")
    return of_fitted.reindex(panel.people)


def document(fit: ClassesFit, errors: ClassErrors, alpha: float) -> Document:
    """Write the summary."""
    data = fit.panel.data
    by_class = _utility_tables(fit, errors, alpha)
    tables = [
        _classes_table(fit, errors, alpha),
        _side_by_side("Part-worths by class, in logits", by_class, "coef"),
        _side_by_side("Standard errors by class", by_class, "std err"),
    ]
    importances = importance(fit, errors.part_worths).T.add_prefix("Class ")
    if len(importances) > 1:  # a lone attribute always has 100%
        tables.append(Table("Importance by class", importances, ".1%"))

    in_full = utilities(fit, errors, alpha)
    members = pd.concat([labels(fit), memberships(fit).add_prefix("Class ")], axis=1)
    extra = [
        Table("Tests by class", in_full, coefficient_formats(in_full)),
        Table("Memberships", members.dropna(), ".3f"),
    ]
    footnotes = [_ON_THE_MEMBERS, _ON_THE_SCALE]
    if data.has_none:
        footnotes.append(explain_none(data.attributes))
    if data.item_scorer is not None:
        scores = item_scores(fit, errors.part_worths).T.add_prefix("Class ")
        tables.insert(1, Table("Scores by class, summing to 100", scores, ".2f", _MOST_ROWS))
        footnotes.insert(1, ON_ITEM_SCORES)

    comparison = Table("Numbers of classes", fit.comparison, _COMPARISON_FORMATS)
    if len(fit.comparison) > 1:
        tables.insert(0, comparison)
        footnotes.insert(0, _ON_THE_COMPARISON)
    else:  # the header of the summary says the same
        extra.insert(0, comparison)
    summary = Document(
        title="Latent Class Results",
        header=_header(fit),
        tables=tables,
        notes=[*_notes_on_number(fit), *_notes_on_sample(fit.panel), *data.importance.notes],
        guide=[LOGIT_GUIDE],
        footnotes=footnotes,
        extra=extra,
    )
    return summary.with_questions(data.questions)


def _header(fit: ClassesFit) -> list[tuple[str, str]]:
    criteria = fit.criteria
    panel = fit.panel
    return [
        ("Formula", panel.data.formula),
        ("Method", "latent class logit"),
        ("No. Classes", str(fit.n_classes)),
        ("No. Respondents", f"{panel.n_counted:,}"),
        ("Df Model", f"{criteria['parameters']:,.0f}"),
        ("Covariance Type", "sandwich" if panel.needs_sandwich else "Hessian"),
        ("Log-Likelihood", f"{criteria['llf']:,.2f}"),
        ("AIC", f"{criteria['aic']:,.1f}"),
        ("BIC", f"{criteria['bic']:,.1f}"),
        ("Entropy", number_text(criteria["entropy"], ".2f")),
        ("Starts at the maximum", f"{criteria['reached']:,.0f} of {fit.n_starts:,}"),
    ]


def _classes_table(fit: ClassesFit, errors: ClassErrors, alpha: float) -> Table:
    table = size_table(fit, errors, alpha)
    is_counted = fit.panel.weights > 0
    chances = fit.memberships[is_counted]
    by_likeliest = pd.Series(chances.max(axis=1)).groupby(chances.argmax(axis=1) + 1)
    table["members"] = by_likeliest.size().reindex(fit.classes, fill_value=0)
    table["certainty"] = by_likeliest.mean()
    return Table("Classes", table, {**dict.fromkeys(table, ".1%"), "members": ",.0f"})


def _side_by_side(title: str, by_class: list[pd.DataFrame], column: str) -> Table:
    columns = {f"Class {k}": table[column] for k, table in enumerate(by_class, start=1)}
    # The slope of a price in a very small unit would print as zeros in four decimals.
    errors = pd.concat(by_class)["std err"]
    has_tiny = errors.between(0, _LAST_DECIMAL, inclusive="neither").any()
    number_format = ".4g" if has_tiny else ".4f"
    return Table(title, pd.DataFrame(columns), number_format, _MOST_ROWS)


def _notes_on_number(fit: ClassesFit) -> list[str]:
    """Say how the number of classes was chosen, if it was."""
    tried = fit.comparison.index
    if len(tried) == 1:
        return []
    if fit.n_classes == 1:
        return ["BIC is lowest with one class: the choices show no sign of separate classes."]
    if fit.n_classes < tried[-1]:
        return [f"BIC is lowest with {fit.n_classes} classes, which are shown."]
    note = (
        f"BIC is lowest with {fit.n_classes} classes, the most that were tried, and may fall "
        "further. It keeps falling too where tastes vary smoothly, without separate groups."
    )
    if fit.n_classes > 2:
        note += " Fewer may be of more use, as with " + classes_option(fit.n_classes - 1) + "."
    return [note]


def _notes_on_sample(panel: ChoicePanel) -> list[str]:
    """Say what the errors and BIC rest on."""
    sampling = panel.data.sampling
    if not sampling.is_complex:
        return [_note_on_size(panel)]
    on_criteria = f"AIC and BIC take the respondents as independent, with n = {panel.n:,.1f}."
    if has_clustered_respondents(sampling):
        on_criteria += (
            " If people in one primary sampling unit have similar tastes, they may favour too many "
            "classes."
        )
    design = replace(
        panel.design(), is_weighted=sampling.is_weighted, weight_type=sampling.weight_type
    )
    return [*design.notes(), on_criteria]


def _note_on_size(panel: ChoicePanel) -> str:
    """Say what BIC and the errors take as the size of the sample."""
    sampling = panel.data.sampling
    if sampling.has_sampling_weights:
        return (
            "The weights are taken as sampling weights. They are scaled to sum to the effective "
            f"number of respondents, {panel.n:,.1f}, which BIC takes as the size of the sample. "
            "The standard errors are robust (sandwich) ones, with each respondent as a unit."
        )
    if not np.isclose(panel.n, panel.n_counted):
        return (
            f"The weights are taken as frequencies: the {panel.n_counted:,} respondents stand for "
            f"{panel.n:,.0f} people, which BIC and the standard errors take as the size of the "
            "sample."
        )
    note = f"BIC takes the number of respondents, {panel.n_counted:,}, as the size of the sample."
    if panel.repeats.max() > 1:
        note += " The weights differ within respondents, so they count repeated tasks."
    return note
