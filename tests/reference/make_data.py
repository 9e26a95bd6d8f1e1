"""Write the simulated data that the R scripts analyse. Run it here, with ``PYTHONPATH=..``."""

import numpy as np
import pandas as pd
import studies

rng = np.random.default_rng(2024)
n = 120
traits = rng.normal(size=(n, 2))
survey = pd.DataFrame()
for j, (name, n_levels) in enumerate(zip("abcdef", (3, 4, 2, 5, 3, 4), strict=True)):
    value = traits[:, j % 2] + 0.4 * traits[:, 1 - j % 2] + 0.7 * rng.normal(size=n)
    survey[name] = [f"{name}{k + 1}" for k in pd.cut(value.clip(-2, 2), n_levels, labels=False)]
survey["sex"] = np.where(traits[:, 0] + 2 * rng.normal(size=n) > 0, "female", "male")
survey["age"] = (45 + 6 * traits[:, 1] + 9 * rng.normal(size=n)).round()
survey["w"] = rng.uniform(0.3, 2.5, size=n).round(2)
for k in (1, 2, 3):
    survey[f"y{k}"] = (traits[:, k % 2] / k + rng.normal(size=n)).round(3)
survey.to_csv("survey.csv", index=False)


studies.ratings(15, rng)[0].to_csv("ratings.csv", index=False)
studies.choices(15, 6, rng, none=True)[0].to_csv("choices.csv", index=False)
studies.orders(20, 4, rng)[0].to_csv("orders.csv", index=False)
