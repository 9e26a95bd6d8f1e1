"""Sets of items for MaxDiff, in which the items and their pairs are shown equally often.

How often each item is shown is settled first. Items are then swapped between tasks, which keeps
those counts, so as to raise the determinant of the information. That is highest where all pairs
meet equally often, in a balanced incomplete block design (Kiefer, 1975, Construction and optimality
of generalized Youden designs). Unlike a count of pairs, it also sees when the items fall into
groups that are never compared.

With k items in a task, and the *incidence* N of tasks by items, the information is proportional to
``diag(counts) - N'N / k``.
"""

import numpy as np

from ...aliases import Array

# The best swap is made even if it loses, which leads out of a local optimum, and an item may not go
# back to the task that it left for some steps (Glover, 1989, Tabu search, part I). The numbers of
# steps are our judgement.
_STEPS_BARRED = (3, 10)  # drawn from this range, since a fixed number can lead round in a circle
_PATIENCE = 1000  # steps without a better design, shared among the versions
_LEAST_PATIENCE = 10
# One step tries so many places against all others. Our judgement: they are all of a usual version.
_PLACES_PER_STEP = 64

_RIDGE = 1e-4  # so that items which are not yet compared leave the information an inverse
_STEP_GAIN = 1e-6  # in the criterion; less may be rounding error


def balanced_sets(
    n_items: int, *, n_versions: int, n_tasks: int, n_alternatives: int, rng: np.random.Generator
) -> Array:
    """Return the items of each task, as versions by tasks by alternatives.

    Each version is balanced in itself, and makes up for what the earlier ones lack.
    """
    patience = max(_PATIENCE // n_versions, _LEAST_PATIENCE)
    earlier_meetings = np.zeros((n_items, n_items))
    versions = []
    for n_earlier in range(n_versions):
        sets = _first_sets(earlier_meetings.diagonal(), n_tasks, n_alternatives, rng)
        sets = _swap_items(sets, earlier_meetings, n_earlier=n_earlier, patience=patience, rng=rng)
        incidence = _incidence(sets, n_items)
        earlier_meetings += incidence.T @ incidence
        versions.append(rng.permutation(sets))
    return np.array(versions)


def _first_sets(
    earlier_counts: Array, n_tasks: int, n_alternatives: int, rng: np.random.Generator
) -> Array:
    """Fill the tasks evenly. Places that are left over go to the items least shown so far."""
    n_items = len(earlier_counts)
    times_each, n_left_over = divmod(n_tasks * n_alternatives, n_items)
    still_to_show = np.full(n_items, times_each)
    still_to_show[_lowest(earlier_counts, n_left_over, rng)] += 1

    sets = np.empty((n_tasks, n_alternatives), dtype=np.intp)
    for task in range(n_tasks):
        sets[task] = _lowest(-still_to_show, n_alternatives, rng)
        still_to_show[sets[task]] -= 1
    return sets


def _lowest(values: Array, how_many: int, rng: np.random.Generator) -> Array:
    """Return the positions of the lowest values, with ties broken at random."""
    return np.lexsort([rng.random(len(values)), values])[:how_many]


def _incidence(sets: Array, n_items: int) -> Array:
    incidence = np.zeros((len(sets), n_items))
    np.put_along_axis(incidence, sets, 1, axis=1)
    return incidence


def _swap_items(
    sets: Array, earlier_meetings: Array, *, n_earlier: int, patience: int, rng: np.random.Generator
) -> Array:
    """Return the best version that a tabu search finds from these sets."""
    n_tasks, n_alternatives = sets.shape
    n_items = len(earlier_meetings)
    items = sets.flatten()  # by place
    tasks = np.repeat(np.arange(n_tasks), n_alternatives)
    barred_until = np.zeros((n_tasks, n_items))
    # An uneven pair costs log det in the inverse square of the design's size. With this weight it
    # counts as much in all the versions together as it does in this one.
    pooled_weight = (n_earlier + 1) ** 2

    best_sets = sets
    best_criterion = -np.inf
    step = 0
    last_step = patience
    while step < last_step:
        step += 1
        sets = items.reshape(n_tasks, n_alternatives)
        incidence = _incidence(sets, n_items)
        meetings = incidence.T @ incidence
        own = _information(meetings, n_alternatives)
        pooled = _information(meetings + earlier_meetings, n_alternatives)
        criterion = np.linalg.slogdet(own)[1] + pooled_weight * np.linalg.slogdet(pooled)[1]
        if criterion > best_criterion + _STEP_GAIN:
            best_sets = sets.copy()
            best_criterion = criterion
            last_step = step + patience
            if _is_even(meetings) and _is_even(meetings + earlier_meetings):
                break

        tried = rng.permutation(len(items))[:_PLACES_PER_STEP]
        gains = _log_ratios(own, sets, incidence, tried)
        if n_earlier:
            gains += pooled_weight * _log_ratios(pooled, sets, incidence, tried)
        is_closed = (incidence > 0) | (barred_until > step)  # tasks by items
        gains[is_closed[tasks[tried]][:, items] | is_closed[:, items[tried]][tasks].T] = -np.inf
        if not np.isfinite(gains.max()):
            continue

        row, second = np.unravel_index(gains.argmax(), gains.shape)
        places = np.array([tried[row], second])
        barred_until[tasks[places], items[places]] = step + rng.integers(*_STEPS_BARRED)
        items[places] = items[places[::-1]]
    return best_sets


def _is_even(meetings: Array) -> bool:
    """Whether all pairs meet equally often, so that no design could be better."""
    return bool(np.ptp(meetings[np.triu_indices(len(meetings), k=1)]) == 0)


def _information(meetings: Array, n_alternatives: int) -> Array:
    """Return the information, with a constant added for the items' mean, which no task shows."""
    counts = meetings.diagonal()
    return np.diag(counts + _RIDGE) - meetings / n_alternatives + 1 / len(meetings)


def _log_ratios(information: Array, sets: Array, incidence: Array, tried: Array) -> Array:
    """Return the gain in log det if each tried place swaps its item with each place.

    Let item a of task s swap with item b of task t. With ``d = e_b - e_a``, ``w = N_s - N_t`` and
    ``u = w + d``, N'N gains ``du' + ud'``. If V is the inverse of the information over k, its
    determinant is then multiplied by ``(1 - d'Vu)² - (d'Vd)(u'Vu)``.
    """
    n_tasks, k = sets.shape
    b = sets.ravel()
    t = np.repeat(np.arange(n_tasks), k)
    a = b[tried, None]
    s = t[tried, None]

    of_items = np.linalg.inv(information) / k
    mixed = incidence @ of_items  # tasks by items
    of_tasks = mixed @ incidence.T
    d_d = of_items[a, a] + of_items[b, b] - 2 * of_items[a, b]
    w_w = of_tasks[s, s] + of_tasks[t, t] - 2 * of_tasks[s, t]
    d_w = mixed[s, b] - mixed[s, a] - mixed[t, b] + mixed[t, a]

    ratios = (1 - d_w - d_d) ** 2 - d_d * (w_w + 2 * d_w + d_d)
    # A swap that would repeat an item may give a negative ratio. The caller rules those out.
    return np.log(ratios.clip(min=np.finfo(float).tiny))
