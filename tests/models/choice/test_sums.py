"""The logit's sums, however the tasks are put in blocks, against statsmodels."""

import numpy as np
import pandas as pd
import pytest
from helpers import close
from statsmodels.discrete.conditional_models import ConditionalLogit

import cormodels as cm
from cormodels.models.choice import sums


def uneven_tasks():
    rng = np.random.default_rng(1)
    task = np.repeat(np.arange(150), rng.integers(1, 6, 150))
    data = pd.DataFrame({"task": task, "id": task // 5, "weight": 0.5 + task % 3})
    data["brand"] = rng.choice(list("ABC"), len(data))
    data["price"] = rng.uniform(1, 3, len(data))
    appeal = (data["brand"] == "A") - data["price"] + rng.gumbel(size=len(data))
    data["rank"] = appeal.groupby(task).rank(ascending=False)
    return data.assign(chosen=1 * (data["rank"] == 1))


@pytest.fixture(params=["dense", "sparse"])
def use_small_blocks(request, monkeypatch):
    def use():
        monkeypatch.setattr(sums, "_MOST_COLUMNS_PER_ENTRY", 99 * (request.param == "dense"))
        monkeypatch.setattr(sums, "_MOST_KEPT_NUMBERS", 0)
        monkeypatch.setattr(sums, "_DENSE_CELLS", 0)
        monkeypatch.setattr(sums, "_FEWEST_DENSE_ROWS", 20)
        monkeypatch.setattr(sums, "_SPARSE_ENTRIES", 500)

    return use


@pytest.mark.filterwarnings("ignore:Dropped")
def test_blocks_give_the_fit_of_statsmodels(use_small_blocks):
    use_small_blocks()
    data = uneven_tasks()
    res = cm.choice("chosen ~ brand + linear(price, degree=2)", data, task="task").fit()
    price = data["price"]
    columns = np.column_stack([data["brand"] == "B", data["brand"] == "C", price, price**2])
    peer = ConditionalLogit(data["chosen"], columns, groups=data["task"]).fit(method="newton")
    table = res.utilities("reference")[1:]
    close(table["coef"], peer.params, 1e-6)
    close(table["std err"], peer.bse, 1e-4)
    close(res.llf, peer.llf, 1e-8)


@pytest.mark.parametrize("design", [{}, {"groups": "id"}, {"psu": "id"}])
def test_the_picks_of_a_task_stay_together_in_the_sandwich(use_small_blocks, design):
    options = {"task": "task", "ranked": True, "weights": "weight", **design}
    model = cm.choice("rank ~ brand * linear(price)", uneven_tasks(), **options)
    expected = model.fit()
    use_small_blocks()
    res = model.fit()
    close(res.cov_params(), expected.cov_params())
    close(res.pvalue, expected.pvalue)
