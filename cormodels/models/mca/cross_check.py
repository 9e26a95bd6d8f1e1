"""The equivalences between the ways of doing MCA, computed on a model's data.

Each check returns the largest difference between the two sides of an identity, under its name.
"""

import numpy as np
import scipy

from ...aliases import Array, Matrix
from ...linalg import ZERO, align_within_ties
from ...results.cross_check import CrossCheck, largest_difference
from ...tables.imputed import ImputedIndicator
from ...tables.rows import kept_rows
from ..ca.geometry import Geometry, MassesAndSubset, Solution
from .als import Stopping, alternate
from .burt import BurtAxes
from .categories import NO_CATEGORY
from .data import MCAData
from .design import design_identities
from .fit import MCAFit
from .individuals import Scorer
from .interpretation import discrimination

_TITLE = "Cross-check: the Ways of Doing MCA"
_ALS_IDENTITY = "ALS = Burt eigenproblem"

# The numbers here are our judgement.
_MOST_DENSE_CELLS = 5_000_000  # 40 MB; a larger indicator matrix stays sparse
_MOST_REPEATS = 10  # of one question, where its weight is checked by repeating it
THOROUGH = Stopping(max_iter=10_000, tol=1e-12)  # so that a difference is no fault of stopping


def cross_check(data: MCAData, fit: MCAFit) -> CrossCheck:
    """Solve the model in each way, and compare each with the Burt table's eigenproblem."""
    return CrossCheck(_TITLE, *identities(data, fit))


def identities(data: MCAData, fit: MCAFit) -> tuple[dict[str, float], list[str]]:
    """Return the difference in each identity that applies to these data, and any notes."""
    reference = fit.burt.solve(fit.n_dims)
    if data.is_restricted:
        kept_rows(
            data.rows_in_memory,
            "Fit a sample of the rows as one DataFrame, and check that.",
            "With linear or ordinal terms, the check",
        )
        als_gap, _ = _gap_to_als(data, fit, reference)
        differences = {_ALS_IDENTITY: als_gap, **_restricted_identities(data, fit)}
        return differences | _reconstitution(data, fit), []

    differences = _ca_of_burt_table(fit, reference) | design_identities(data, fit)
    if data.n_questions == 2 and data.is_complete and data.column_weights.are_equal:
        differences |= _ca_of_two_questions(data, fit, reference)
    if data.rows_in_memory is None:
        note = "The other identities need the rows, which a fit to chunks or Dask does not keep."
        return differences, [note]

    notes = []
    differences[_ALS_IDENTITY], converged = _gap_to_als(data, fit, reference)
    if not converged:
        notes.append(
            "Alternating least squares (ALS) had not converged, since the eigenvalues lie very "
            "close together. That alone can make its identity fail."
        )

    indicator = _indicator_matrix(data)
    weighted = (indicator * data.sampling.weights_or_ones[:, None]).tocsr()
    differences |= _ca_of_indicator_matrix(weighted, fit, reference)
    differences |= _centroid_identities(data, fit, indicator=indicator, weighted=weighted)
    differences |= _reconstitution(data, fit)
    differences |= _ca_of_repeated_questions(data, fit, weighted)
    return differences, notes


def simple_ca(table: Matrix, *, rows: Array, columns: Array, n_dims: int | None) -> Solution:
    """Solve the correspondence analysis of a table, of which some rows and columns are active."""
    geometry = Geometry(MassesAndSubset(None, rows), MassesAndSubset(None, columns), "chi2")
    return Solution.of(geometry, table, n_dims=n_dims)


def _gap_to(reference: BurtAxes, eigenvalues: Array, standard: Array, *, n_dims: int) -> float:
    """Compare two solutions. An axis may be reversed, and tied axes may be rotated."""
    standard = standard[:, :n_dims]
    turn = align_within_ties(reference.eigenvalues, reference.standard, standard)
    return max(
        largest_difference(reference.eigenvalues[:n_dims], eigenvalues[:n_dims]),
        largest_difference(reference.standard @ turn, standard),
    )


def _gap_to_als(data: MCAData, fit: MCAFit, reference: BurtAxes) -> tuple[float, bool]:
    """Return the difference from alternating least squares, and whether that converged."""
    run = alternate(data, fit.burt, fit.n_dims, THOROUGH)
    return _gap_to(reference, run.eigenvalues, run.standard, n_dims=fit.n_dims), run.converged


def _ca_of_burt_table(fit: MCAFit, reference: BurtAxes) -> dict[str, float]:
    """Check that the singular values of the Burt table are the eigenvalues of the analysis."""
    burt = fit.burt
    in_questions = burt.weights.in_row_total
    table = burt.proportions[np.ix_(in_questions, in_questions)]
    ca = simple_ca(table, rows=burt.active, columns=burt.active, n_dims=None)
    difference = _gap_to(
        reference, ca.singular_values, ca.standard_coordinates(fit.n_dims), n_dims=fit.n_dims
    )
    return {"CA of the Burt table = Burt eigenproblem": difference}


def _ca_of_two_questions(data: MCAData, fit: MCAFit, reference: BurtAxes) -> dict[str, float]:
    first = np.flatnonzero(data.categories.term == 0)
    second = np.flatnonzero(data.categories.term == 1)
    table = fit.burt.proportions[np.ix_(first, second)]
    ca = simple_ca(table, rows=np.arange(len(first)), columns=np.arange(len(second)), n_dims=None)
    n_dims = min(fit.n_dims, len(ca.singular_values))
    if not n_dims:  # the two are independent
        return {}
    both_clouds = np.vstack([ca.standard_coordinates(n_dims), ca.T.standard_coordinates(n_dims)])
    difference = _gap_to(reference, (1 + ca.singular_values) / 2, both_clouds, n_dims=n_dims)
    return {"two variables: eigenvalue = (1 + simple CA's) / 2": difference}


def _indicator_matrix(data: MCAData) -> Matrix:
    """Build the questions' indicator matrix, times its column weights, as a sparse array."""
    of_level = data.categories.of_level[: data.n_questions]
    by_question = [
        table.take(codes) for table, codes in zip(of_level, data.rows.codes, strict=False)
    ]
    category = np.column_stack(by_question)
    rows, questions = np.nonzero(category != NO_CATEGORY)
    columns = category[rows, questions]

    weights = data.column_weights
    shape = (len(category), weights.in_row_total.sum())
    matrix = scipy.sparse.csr_array((weights.of_column[columns], (rows, columns)), shape=shape)
    if data.imputer is None:
        return matrix
    rows, columns, fractions = _imputed_cells(data)
    entries = weights.of_column[columns] * fractions
    return matrix + scipy.sparse.csr_array((entries, (rows, columns)), shape=shape)


def _imputed_cells(data: MCAData) -> tuple[Array, Array, Array]:
    """Return the row, the category and the fraction of each cell that was imputed."""
    completed = data.with_numbers.indicator
    assert isinstance(completed, ImputedIndicator)
    rows, levels, fractions = completed.fractions()
    return rows, np.concatenate(data.categories.of_level)[levels], fractions


def _reconstitution(data: MCAData, fit: MCAFit) -> dict[str, float]:
    """Check that the axes of the completed table would fill its gaps with the same fractions."""
    if data.imputer is None or not data.n_gaps_by_row.any():
        return {}
    noise = fit.spectrum[fit.n_dims :].mean()
    individuals = Scorer.of(data, fit).fitted().principal.to_numpy()
    shrunk = individuals * (1 - noise / fit.eigenvalues)
    every_category = np.arange(len(fit.index))
    standard = fit.burt.place(every_category, fit.standard, fit.singular_values)
    standard /= fit.singular_values

    rows, columns, fractions = _imputed_cells(data)
    expected = fit.burt.shares[columns] * (1 + (shrunk[rows] * standard[columns]).sum(axis=1))
    return {"an imputed cell = its shrunk reconstitution": largest_difference(fractions, expected)}


def _ca_of_rows(table: Matrix, active: Array, n_dims: int) -> Solution:
    """Solve the correspondence analysis of a sparse indicator matrix, with some columns active."""
    n_rows, n_columns = table.shape
    wants_all = n_dims >= len(active) - 1  # which a sparse solver cannot give
    if wants_all or n_rows * n_columns <= _MOST_DENSE_CELLS:
        table = table.toarray()
    return simple_ca(table, rows=np.arange(n_rows), columns=active, n_dims=n_dims)


def _ca_of_indicator_matrix(table: Matrix, fit: MCAFit, reference: BurtAxes) -> dict[str, float]:
    ca = _ca_of_rows(table, fit.burt.active, fit.n_dims)
    difference = _gap_to(
        reference, ca.singular_values**2, ca.T.standard_coordinates(fit.n_dims), n_dims=fit.n_dims
    )
    return {"CA of the indicator matrix = Burt eigenproblem": difference}


def _ca_of_repeated_questions(data: MCAData, fit: MCAFit, weighted: Matrix) -> dict[str, float]:
    """Enter each question as often as it weighs, if the weights are small multiples of one."""
    weights = data.column_weights
    of_column = weights.of_column[weights.in_row_total]
    multiples = of_column / of_column.min()
    repeats = np.rint(multiples).astype(int)
    if weights.are_equal or repeats.max() > _MOST_REPEATS or np.ptp(multiples - repeats) > ZERO:
        return {}

    original = np.repeat(np.arange(len(repeats)), repeats)  # of each column of the wider table
    table = (weighted / of_column).tocsr()[:, original]
    active = np.flatnonzero(np.isin(original, weights.active))
    ca = _ca_of_rows(table, active, fit.n_dims)
    difference = largest_difference(ca.singular_values[: fit.n_dims] ** 2, fit.eigenvalues)
    # A repeated question would be imputed differently, since its copy adds no noise.
    what = "question" if data.imputer is None else "completed question"
    return {f"a {what} of weight k = that question entered k times": difference}


def _centroid_identities(
    data: MCAData, fit: MCAFit, *, indicator: Matrix, weighted: Matrix
) -> dict[str, float]:
    """Average the fit's own points over the indicator matrix. `weighted` has the rows' weights."""
    burt = data.burt
    individuals = Scorer.of(data, fit).fitted()
    individuals_principal = individuals.principal.to_numpy()
    categories_principal = fit.categories.principal.to_numpy()

    members = weighted[:, burt.active].T
    sizes = members.sum(axis=1)[:, None]
    centroids = members @ individuals.standard.to_numpy() / sizes
    mean_points = members @ individuals_principal / sizes

    profiles_times_axes = indicator[:, burt.active] @ fit.standard / indicator.sum(axis=1)[:, None]
    centroids_of_categories = profiles_times_axes - burt.active_mass @ fit.standard

    _, first_of_question = np.unique(data.categories.term[burt.active], return_index=True)
    between = burt.shares[burt.active, None] * centroids**2
    ratios = np.add.reduceat(between, first_of_question)
    mean_ratios = np.average(ratios, axis=0, weights=burt.weights.of_question)
    return {
        "mean discrimination = eigenvalue": max(
            largest_difference(mean_ratios, fit.eigenvalues),
            largest_difference(ratios, discrimination(fit)),
        ),
        "a category = the centroid of its individuals": largest_difference(
            centroids, categories_principal
        ),
        "an individual = the centroid of their categories": largest_difference(
            centroids_of_categories, individuals_principal
        ),
        "mean point = sqrt(eigenvalue) x coordinate": largest_difference(
            mean_points, fit.singular_values * categories_principal
        ),
    }


def _restricted_identities(data: MCAData, fit: MCAFit) -> dict[str, float]:
    """Hold the eigenvalues and the categories against sums over the individuals themselves."""
    burt = fit.burt
    individuals = Scorer.of(data, fit).fitted()
    mass = data.row_masses()[:, None]
    principal = individuals.principal.to_numpy()
    covariances = principal.T @ (mass * principal)

    per_answer = mass * individuals.standard.to_numpy() / np.reshape(data.row_totals, (-1, 1))
    sums = data.categories.gather(data.every_term.totals(per_answer))[burt.active]
    centroids = burt.weights.of_active[:, None] * sums / burt.active_mass[:, None]
    return {
        "the individuals' covariances = the eigenvalues": largest_difference(
            covariances, np.diag(fit.eigenvalues)
        ),
        "the individuals' inertia = the variables'": largest_difference(
            individuals.inertia.sum(), fit.total_inertia
        ),
        "a category = the restricted centroid of its individuals": largest_difference(
            burt.restricted(centroids), fit.categories.principal
        ),
    }
