"""The equivalences between the ways of doing MCA, computed on a model's data."""

import numpy as np
import scipy

from ...aliases import Array, Matrix
from ...linalg import align_within_ties
from ...results.cross_check import CrossCheck, gap
from ...tables.rows import kept_rows
from ..ca.geometry import Geometry, Side, Solution
from .als import alternate
from .data import MCAData
from .fit import MCAFit
from .individuals import Scorer
from .interpretation import discrimination

_DENSE_CELLS = 5_000_000


def _ca(table: Matrix, rows: Array, columns: Array, n_dims: int | None) -> Solution:
    return Solution.of(Geometry(Side(None, rows), Side(None, columns), "chi2"), table, n_dims, None)


def _indicator_matrix(survey: MCAData) -> Matrix:
    """Build the indicator matrix of the active questions, as a sparse array."""
    tables = survey.categories.of_level[: survey.n_terms]
    columns = np.column_stack(list(map(np.take, tables, survey.rows.codes)))
    rows, terms = np.nonzero(columns >= 0)
    shape = len(columns), survey.categories.in_active_term.sum()
    return scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns[rows, terms])), shape=shape)


def cross_check(survey: MCAData, fit: MCAFit) -> CrossCheck:
    """Solve the model in each way, and compare each with the Burt table's eigenproblem."""
    burt, k = fit.burt, fit.n_dims
    values, standard, _ = burt.solve(k)

    def against_burt(other_values: Array, other: Array) -> float:
        turn = align_within_ties(values, standard, other[:, :k])
        return max(gap(values[:k], other_values[:k]), gap(standard @ turn, other[:, :k]))

    if survey.is_restricted:
        kept_rows(
            survey.kept, "Check a sample in memory.", "With linear or ordinal terms, the check"
        )
        run = alternate(survey, burt, k, 10_000, 1e-12)
        differences = {"ALS = Burt eigenproblem": against_burt(run.values, run.standard)}
        differences |= _restricted_identities(survey, fit)
        return CrossCheck("Cross-check: the Ways of Doing MCA", differences)
    questions = survey.categories.in_active_term
    of_burt = _ca(burt.p[np.ix_(questions, questions)], burt.active, burt.active, None)
    name = "CA of the Burt table = Burt eigenproblem"
    differences = {name: against_burt(of_burt.values, of_burt.standard(k))}
    notes = []
    if survey.n_terms == 2 and survey.is_complete:
        first, second = (np.flatnonzero(survey.categories.term == t) for t in (0, 1))
        pair = burt.p[np.ix_(first, second)]
        simple = _ca(pair, np.arange(len(first)), np.arange(len(second)), None)
        m = min(k, len(simple.values))
        stacked = np.vstack([simple.standard(m), simple.T.standard(m)])
        turn = align_within_ties(values, standard, stacked)
        if m:
            name = "two variables: eigenvalue = (1 + simple CA's) / 2"
            differences[name] = max(
                gap(values[:m], (1 + simple.values[:m]) / 2), gap(standard @ turn, stacked)
            )
    if survey.kept is None:
        notes.append(
            "The other identities need the rows, which a fit to chunks or Dask does not keep."
        )
    else:
        run = alternate(survey, burt, k, 10_000, 1e-12)
        differences["ALS = Burt eigenproblem"] = against_burt(run.values, run.standard)
        if not run.converged:
            notes.append("ALS had not converged: the eigenvalues lie very close together.")
        z = _indicator_matrix(survey)
        table = (z * survey.sampling.weights_or_ones[:, None]).tocsr()
        is_small = z.shape[0] * z.shape[1] <= _DENSE_CELLS or k >= len(burt.active) - 1
        direct = _ca(table.toarray() if is_small else table, np.arange(z.shape[0]), burt.active, k)
        differences["CA of the indicator matrix = Burt eigenproblem"] = against_burt(
            direct.values**2, direct.T.standard(k)
        )
        differences |= _centroid_identities(survey, fit, z, table)
    return CrossCheck("Cross-check: the Ways of Doing MCA", differences, notes)


def _centroid_identities(
    survey: MCAData, fit: MCAFit, z: Matrix, weighted: Matrix
) -> dict[str, float]:
    """Average the fit's own points over the indicator matrix."""
    active, c = survey.burt.active, survey.burt.c
    people, categories = Scorer.of(survey, fit).fitted(), fit.categories
    members = weighted[:, active].T
    x, f = people.standard.to_numpy(), people.principal.to_numpy()
    y, g = fit.standard, categories.principal.to_numpy()
    centroids, mean_points = (members @ v / members.sum(axis=1)[:, None] for v in (x, f))
    between = survey.n_terms * c[:, None] * centroids**2
    starts = np.unique(survey.categories.term[active], return_index=True)[1]
    measures = np.add.reduceat(between, starts)
    return {
        "mean discrimination = eigenvalue": max(
            gap(measures.mean(axis=0), fit.values),
            gap(measures, discrimination(fit, survey.n_terms)),
        ),
        "a category = the centroid of its individuals": gap(centroids, g),
        "an individual = the centroid of their categories": gap(
            z[:, active] @ y / z.sum(axis=1)[:, None] - c @ y, f
        ),
        "mean point = sqrt(eigenvalue) x coordinate": gap(mean_points, np.sqrt(fit.values) * g),
    }


def _restricted_identities(survey: MCAData, fit: MCAFit) -> dict[str, float]:
    """Hold the eigenvalues and the categories against sums over the individuals themselves."""
    people, mass = Scorer.of(survey, fit).fitted(), survey.row_masses()[:, None]
    x, f = people.standard.to_numpy(), people.principal.to_numpy()
    totals = survey.every_term.totals(mass * x / np.reshape(survey.answered, (-1, 1)))
    centroids = survey.categories.gather(totals)[fit.burt.active] / fit.burt.c[:, None]
    return {
        "the individuals' covariances = the eigenvalues": gap(
            f.T @ (mass * f), np.diag(fit.values)
        ),
        "the individuals' inertia = the variables'": gap(people.inertia.sum(), fit.total_inertia),
        "a category = the restricted centroid of its individuals": gap(
            fit.burt.restricted(centroids), fit.categories.principal
        ),
    }
