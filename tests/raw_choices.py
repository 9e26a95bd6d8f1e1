"""A simulated choice study, written out in the layouts of raw exports."""

import numpy as np
import pandas as pd
from studies import choices

ATTRIBUTES = ["brand", "size", "price"]
MODES = ["car", "bus", "rail"]


def tidy(*, none=False):
    data, _ = choices(20, 4, np.random.default_rng(0), none=none)
    data["place"] = data.groupby(["respondent", "task"]).cumcount()
    return data


def picks_of(data):
    """Return the chosen place, from 0, by respondent and task."""
    return data[data["chosen"] == 1].set_index(["respondent", "task"])["place"]


def by_task(data, pattern="{0}{1}", labels=(1, 2, 3), picks=None):
    products = data[data["place"] < 3]
    wide = products.pivot(index=["respondent", "task"], columns="place", values=ATTRIBUTES)
    wide.columns = [pattern.format(name, labels[place]) for name, place in wide.columns]
    wide = wide.infer_objects()
    wide["choice"] = picks_of(data).map(dict(enumerate(picks or labels)))
    return wide.reset_index()


def in_fields(data, joint="-", prefix="F"):
    """Show each respondent the attributes in an order of their own."""
    rng = np.random.default_rng(1)
    records = []
    for _, own in data[data["place"] < 3].groupby("respondent"):
        record = {}
        order = rng.permutation(ATTRIBUTES)
        for _, profile in own.iterrows():
            task = profile["task"] + 1
            for k, name in enumerate(order, start=1):
                record[joint.join(map(str, [prefix, task, k]))] = name
                record[joint.join(map(str, [prefix, task, profile["place"] + 1, k]))] = profile[
                    name
                ]
        records.append(record)
    picks = (picks_of(data) + 1).unstack().add_prefix("Q")
    return pd.concat([picks, pd.DataFrame(records)], axis=1)


def pair_of_files(data):
    """Give each respondent a version of their own, and shuffle the rows of the design."""
    products = data[data["place"] < 3]
    numbers = {
        "Version": 20 - products["respondent"],
        "Task": products["task"] + 1,
        "Concept": products["place"] + 1,
    }
    design = pd.DataFrame(numbers).join(products[ATTRIBUTES]).sample(frac=1, random_state=0)
    answers = (picks_of(data) + 1).unstack().rename(columns=lambda task: f"CBC_Random{task + 1}")
    answers = answers.reset_index(drop=True)
    answers.insert(0, "sys_RespNum", answers.index + 101)
    return answers.assign(sys_CBCVersion_CBC=20.0 - answers.index), design
