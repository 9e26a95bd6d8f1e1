"""Small studies of every kind that has part-worths, and what a user asks of their results."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

import cormodels as cm

MARKET = pd.DataFrame(
    {"brand": ["A", "B", "C"], "price": [10, 25, 35], "size": ["S", "L", "L"]},
    index=["ours", "theirs", "dear"],
)
# These columns mean something only to some of the studies.
MARKET["income"] = 45.5
MARKET["large"] = [0, 1, 1]
MARKET["small"] = [1, 0, 1]  # so that the last product is impossible
MARKET["parking"] = [2, np.nan, np.nan]

TASKS = pd.concat([MARKET.assign(task=1), MARKET[:2].assign(task=2)], ignore_index=True)
TASKS["id"] = "new"
TASKS["shown"] = [1, 1, 0, 1, 1]
TASKS["place"] = [0, 1, 2, 0, 3]
WITH_GAP = TASKS.assign(price=[10, np.nan, 20, 20, 30])


def offers(n_people, n_tasks, seed=0):
    """Return tasks of three products, with each one's appeal to its respondent."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(np.ndindex(n_people, n_tasks, 3), columns=["person", "task", "place"])
    person = rows.pop("person")
    rows["id"] = "person " + person.astype(str)
    rows["brand"] = np.array(["A", "B", "C"])[rows["place"]]
    rows["price"] = rng.choice([10, 20, 30], len(rows))
    rows["size"] = rng.choice(["S", "M", "L"], len(rows))
    rows["large"] = (rows["size"] == "L").astype(int)
    rows["small"] = (rows["size"] == "S").astype(int)
    rows["parking"] = np.where(rows["brand"] == "A", rng.integers(1, 4, len(rows)), np.nan)
    rows["income"] = rng.uniform(20, 70, n_people)[person]
    rows["weight"] = rng.uniform(0.5, 2, n_people)[person]
    taste = np.where(person % 3, 1, -1) * (rows["place"] - 1)
    rows["appeal"] = taste + rows["large"] - rows["price"] / 12 + rng.gumbel(size=len(rows))
    rows["rating"] = (rows["appeal"] + 4).round().clip(1, 7).astype(int)
    return answered(rows)


def answered(rows):
    rank = rows.groupby(["id", "task"])["appeal"].rank(ascending=False)
    return rows.assign(rank=rank, chosen=rank == 1, worst=rank == 3)


def with_none(rows):
    none = rows.loc[rows["place"] == 0, ["id", "task", "weight", "income"]].assign(place=3)
    none["appeal"] = np.random.default_rng(1).gumbel(size=len(none)) - 1
    return answered(pd.concat([rows, none], ignore_index=True))


def conjoint(right_side, rows=None, scale="metric", **options):
    rows = offers(8, 8) if rows is None else rows
    return cm.conjoint(f"rating ~ {right_side}", rows, groups="id", **options).fit(scale=scale)


def choice(right_side, rows=None, response="chosen", **options):
    rows = offers(12, 10) if rows is None else rows
    return cm.choice(f"{response} ~ {right_side}", rows, task="task", groups="id", **options).fit()


def maxdiff():
    return cm.maxdiff("chosen + worst ~ brand", offers(12, 10), task="task", groups="id").fit()


def choice_with_none():
    rows = with_none(offers(8, 14))
    return choice("brand + linear(price)", rows, none="place == 3", weights="weight")


def with_shown():
    rows = offers(12, 10)
    return rows.assign(shown=rows["chosen"] | (rows.index % 7 > 0))


def with_constant_rater():
    rows = offers(8, 8)
    rows.loc[rows["id"] == "person 2", "rating"] = 6
    return rows


# A file of each of these is kept in format1.
STUDIES = {
    "conjoint": lambda: conjoint("brand * size + linear(price)", weights="weight"),
    "conjoint_free_scores": lambda: conjoint("brand + linear(price, 2) + size", scale="nominal"),
    "choice_none": choice_with_none,
    "choice_traits": lambda: choice(
        "brand + brand:linear(income) + linear(price) + large + small + linear(parking)",
        with_shown(),
        available="shown",
    ),
    "choice_ranks": lambda: choice("brand * linear(price)", response="rank", ranked=True),
    "choice_maxdiff": maxdiff,
    "individual_alone": lambda: conjoint(
        "brand + linear(price) + large + small", with_constant_rater(), weights="weight"
    ).individual(),
    "individual_bayes": lambda: choice_with_none().individual(n_draws=100),
    "latent_classes": lambda: choice_with_none().latent_classes(2, n_starts=3),
}


@cache
def fitted(study):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cm.CormodelsWarning)  # so that summaries have some
        return STUDIES[study]()


_OF_POOLED = {
    "params": lambda res: res.params,
    "importance": lambda res: res.importance,
    "nobs": lambda res: pd.Series(res.nobs),
    "predict": lambda res: res.predict(MARKET),
    "predict with a gap": lambda res: res.predict(WITH_GAP),
    "predict an unknown level": lambda res: res.predict(MARKET.assign(brand="Z")),
    "cov_params": lambda res: res.cov_params(),
    "conf_int": lambda res: res.conf_int(0.1),
    "utilities": lambda res: res.utilities(),
    "utilities by reference": lambda res: res.utilities("reference", reference={"brand": "B"}),
    "willingness": lambda res: res.willingness_to_pay("price"),
    "t_test": lambda res: res.t_test("brand[A] = brand[B]").summary_frame(),
    "terms": lambda res: res.wald_test_terms().table,
}

QUESTIONS = {
    "conjoint": {
        **_OF_POOLED,
        "response_scores": lambda res: res.response_scores,
        "in answers' units": lambda res: res.predict(MARKET, units="response"),
        "get_prediction": lambda res: res.get_prediction(MARKET).summary_frame(),
    },
    "choice": {
        **_OF_POOLED,
        "chances": lambda res: res.predict(TASKS, which="probability"),
        "chances with a gap": lambda res: res.predict(WITH_GAP, which="probability"),
        "chances without tasks": lambda res: res.predict(MARKET, which="probability"),
        "merged tasks": lambda res: res.predict(
            pd.concat([TASKS] * 3).drop(columns="id"), which="probability"
        ),
        "simulate": lambda res: res.simulate(MARKET),
        "simulate tasks": lambda res: res.simulate(TASKS),
        "item_scores": lambda res: res.item_scores,
    },
    "individual": {
        "part_worths": lambda res: res.part_worths,
        "importance": lambda res: res.importance,
        "weights": lambda res: res.weights,
        "none_utility": lambda res: res.none_utility,
        "item_scores": lambda res: res.item_scores,
        "population": lambda res: res.population,
        "willingness": lambda res: res.willingness_to_pay("price", alpha=0.2),
        "predict": lambda res: res.predict(TASKS),
        "in answers' units": lambda res: res.predict(MARKET, units="response"),
        "simulate": lambda res: res.simulate(MARKET),
        "first choice": lambda res: res.simulate(MARKET, rule="first_choice"),
        "logit": lambda res: res.simulate(MARKET, rule="logit", exponent=2, units="response"),
        "btl": lambda res: res.simulate(MARKET, rule="btl", exponent=2),
        "weighted": lambda res: res.simulate(MARKET, weights=res.weights.cumsum()[::-1]),
        "sensitivity": lambda res: res.sensitivity(MARKET, "ours", "price"),
        "best": lambda res: res.best_products(MARKET, forbidden={"brand": "C"}, rule="logit"),
        "backwards": lambda res: res.backwards("price"),
    },
    "latent_classes": {
        "sizes": lambda res: res.sizes,
        "part_worths": lambda res: res.part_worths,
        "bse": lambda res: res.bse,
        "importance": lambda res: res.importance,
        "utilities": lambda res: res.utilities(alpha=0.1),
        "item_scores": lambda res: res.item_scores,
        "simulate": lambda res: res.simulate(MARKET),
        "by class": lambda res: res.simulate(TASKS, by_class=True),
    },
}


def ask(question, res):
    """Return the answer or the refusal, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", cm.CormodelsWarning)
        try:
            answer = question(res)
        except ValueError as error:
            answer = str(error)
    ours = [each for each in caught if issubclass(each.category, cm.CormodelsWarning)]
    return answer, [str(each.message) for each in ours]


def numbers_in(answer):
    """Return an answer's numbers as a flat list, or None if it is a refusal."""
    if isinstance(answer, str):
        return None
    return pd.DataFrame(answer).select_dtypes(["number", "bool"]).to_numpy(float).ravel().tolist()
