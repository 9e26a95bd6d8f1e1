"""Simulated panels of respondents whose true utilities are known, who choose or rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

# The attributes' numbers of levels, by the number of parameters that they make.
LEVELS = {
    3: (3, 2),
    8: (4, 3, 3, 2),
    20: (5, 5, 4, 4, 3, 3, 3),
    35: (7, 6, 5, 5, 5, 4, 4, 3, 3, 3),
}
_CENSUS = 20_000  # people, who give a population's share to about 0.003
_UNDERSAMPLING = 4  # of the first segment, in a weighted panel


@dataclass(frozen=True)
class Setting:
    parameters: int = 20
    respondents: int = 300
    tasks: int = 10  # or profiles to rate
    tastes: str = "normal"  # or "skewed", "segments", "clear segments" or "alike"
    spread: float = 0.9
    alternatives: int = 4
    weighted: bool = False
    uneven: bool = False  # people do 2 to twice `tasks` tasks, of 2 to 4 products and "none"

    @property
    def levels(self):
        return LEVELS[self.parameters]

    @property
    def attributes(self):
        return [f"a{number}" for number in range(len(self.levels))]

    @property
    def terms(self):
        return " + ".join(self.attributes)

    def label(self):
        parts = [f"{self.parameters} parameters, {self.respondents:,} × {self.tasks}", self.tastes]
        if self.spread != Setting.spread:
            parts.append(f"spread {self.spread:g}")
        if self.alternatives != Setting.alternatives:
            parts.append(f"{self.alternatives} alternatives")
        if self.weighted:
            parts.append("weighted")
        if self.uneven:
            parts.append('uneven, with "none"')
        return ", ".join(parts)


class Panel:
    """A population, and a sample of it. Utilities are respondents by levels, summing to zero."""

    def __init__(self, setting, rng):
        self.setting = setting
        self.rng = rng
        self.census, segment = self._draw_census()
        weights = np.ones(_CENSUS)
        if setting.weighted:
            weights[segment == 0] = _UNDERSAMPLING
        chances = (1 / weights) / (1 / weights).sum()
        sampled = rng.choice(_CENSUS, setting.respondents, p=chances)
        self.utilities = self.census[sampled]
        self.weights = weights[sampled]

    def _draw_census(self):
        rng = self.rng
        setting = self.setting
        width = sum(setting.levels)
        segment = rng.choice(3, _CENSUS, p=[0.45, 0.33, 0.22])
        # Each person's deviations share two factors, so that tastes are correlated.
        loadings = rng.normal(0, 0.35, (2, width))
        normal = rng.normal(size=(_CENSUS, 2)) @ loadings + rng.normal(size=(_CENSUS, width))
        normal /= normal.std(axis=0)
        if setting.tastes == "normal":
            deviations = normal
        elif setting.tastes == "skewed":
            lognormal = np.exp(0.7 * normal)  # with a skewness of 2.9
            deviations = (lognormal - lognormal.mean(axis=0)) / lognormal.std(axis=0)
        elif setting.tastes == "segments":  # half of the variance lies between them
            deviations = (rng.normal(size=(3, width))[segment] + normal) / np.sqrt(2)
        elif setting.tastes == "clear segments":  # nine tenths of it
            deviations = (3 * rng.normal(size=(3, width))[segment] + normal) / np.sqrt(10)
        else:
            deviations = 0 * normal
        return self.centred(rng.normal(0, 0.8, width) + setting.spread * deviations), segment

    def centred(self, utilities):
        blocks = np.split(np.asarray(utilities), np.cumsum(self.setting.levels)[:-1], axis=-1)
        return np.concatenate([block - block.mean(-1, keepdims=True) for block in blocks], axis=-1)

    def products(self, count):
        """Draw products at random."""
        levels = self.rng.integers(self.setting.levels, size=(count, len(self.setting.levels)))
        return pd.DataFrame(levels, columns=self.setting.attributes)

    def _places(self, products):
        starts = np.cumsum([0, *self.setting.levels[:-1]])
        return products[self.setting.attributes].to_numpy() + starts

    def _utility(self, rows):
        person = rows["id"].to_numpy()[:, None]
        return self.utilities[person, self._places(rows)].sum(axis=1)

    def options(self):
        """Return what a model needs to know of the respondents."""
        if not self.setting.weighted:
            return {"groups": "id"}
        return {"groups": "id", "weights": "weight", "weight_type": "sampling"}

    def choices(self, n_clickers=0):
        """Offer random products in each task. The first `n_clickers` people choose at random."""
        setting = self.setting
        shape = (setting.respondents, setting.tasks, setting.alternatives)
        if setting.uneven:
            shape = (setting.respondents, 2 * setting.tasks, 5)
        rows = pd.DataFrame(np.indices(shape).reshape(3, -1).T, columns=["id", "task", "slot"])
        rows = rows.join(self.products(len(rows)))
        rows["none"] = rows["slot"] == 4
        if setting.uneven:
            n_tasks = self.rng.integers(2, shape[1] + 1, shape[0])[rows["id"]]
            n_products = self.rng.integers(2, 5, shape[:2])[rows["id"], rows["task"]]
            rows = rows[(rows["task"] < n_tasks) & ((rows["slot"] < n_products) | rows["none"])]

        utility = np.where(rows["none"] | (rows["id"] < n_clickers), 0, self._utility(rows))
        appeal = pd.Series(utility + self.rng.gumbel(size=len(rows)), rows.index)
        best = appeal.groupby([rows["id"], rows["task"]]).transform("max")
        return rows.assign(chosen=appeal == best, weight=self.weights[rows["id"]])

    def ratings(self):
        """Give each person profiles of their own, to rate in whole points from their own origin."""
        setting = self.setting
        rows = self.products(setting.respondents * setting.tasks)
        rows["id"] = np.repeat(np.arange(setting.respondents), setting.tasks)
        origin = self.rng.normal(size=setting.respondents)[rows["id"]]
        rating = np.rint(origin + self._utility(rows) + self.rng.normal(0, 1.2, len(rows)))
        return rows.assign(rating=rating, weight=self.weights[rows["id"]])

    def true_shares(self, products, rule):
        """Return the shares that the whole population gives to some products."""
        utility = self.census[:, self._places(products)].sum(axis=2)
        if self.setting.uneven:
            utility = np.column_stack([utility, np.zeros(len(utility))])
        if rule == "logit":
            strength = np.exp(utility)
        else:
            strength = utility == utility.max(axis=1, keepdims=True)
        return (strength / strength.sum(axis=1, keepdims=True)).mean(axis=0)
