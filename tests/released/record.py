"""List the public names, signatures and flags. As a script, record them for this version."""

import contextlib
import inspect
import io
import json
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np

import cormodels as cm
from cormodels.cli import main


def examples():
    """Return a model, or a result, of every public class."""
    data = cm.datasets.load("airline").assign(n=np.sin(np.arange(225)))
    data["y"] = -data["response"].map("ABCD".index).astype(int)
    conjoint = cm.conjoint("y ~ price + airline", data, groups="service").fit(method="ccm")
    each, ca = conjoint.individual(), cm.ca("response ~ price", data).fit()
    mca = cm.mca("~ .", cm.datasets.load("sweden")).fit()
    cancorr, boot = cm.cancorr("y + n ~ price", data).fit(), ca.bootstrap(5, rng=0)
    tasks = data.assign(task=np.arange(225) % 75).sort_values(["task", "n"])
    choice = cm.choice("chosen ~ price", tasks.assign(chosen=[0, 0, 1] * 75), task="task").fit()
    tasks["person"] = tasks["task"] % 15
    panel = cm.choice(
        "chosen ~ linear(n)",
        tasks.assign(chosen=[0, 0, 1, 0, 1, 0, 1, 0, 0] * 25),
        task="task",
        groups="person",
    )
    mfa = cm.mfa({"a": "price + quality", "b": "ideal"}, cm.datasets.load("sweden")).fit()
    fits = [conjoint, ca, mca, mfa, cancorr, choice]
    return [
        *fits,
        *(fit.model for fit in fits),
        *(conjoint.backend, each, each.segment(2, rng=0), each.holdout(data), ca.rows),
        *(boot, boot.rows, conjoint.cross_check(), mca.joint(), mca.subclouds("price")),
        *(mca.cluster(), mca.class_specific(np.arange(31) < 20)),
        saved_and_loaded(mca),
        *(cancorr.corr_test(), cm.check_design("~ price + airline", data)),
        *(panel.fit().latent_classes(1), cm.make_choice_design({"a": [1, 2], "b": [1, 2]}, 4, 2)),
    ]


def saved_and_loaded(results):
    with tempfile.TemporaryDirectory() as folder:
        results.save(Path(folder, "results.cormodels"))
        return cm.load(Path(folder, "results.cormodels"))


def public_class(thing):
    return next(kind for kind in type(thing).__mro__ if kind.__name__ in cm.__all__)


def signature(value):
    """Return each parameter as it would be written, with its position unless it is by keyword."""
    if not (
        inspect.isroutine(value)
        or value in (cm.CA, cm.MCA, cm.MFA, cm.CanCorr, cm.Conjoint, cm.Choice)
    ):
        return []
    return [
        ("" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f"{i}:")
        + "**" * (p.kind is p.VAR_KEYWORD)
        + p.name
        + ("" if p.default is p.empty else f"={p.default!r}")
        for i, p in enumerate(inspect.signature(value).parameters.values())
    ]


def interface():
    with warnings.catch_warnings(action="ignore"):
        owners = {public_class(thing).__name__: thing for thing in examples()}
        found = {f"cm.{name}": signature(getattr(cm, name)) for name in cm.__all__}
        found["cm.sklearn.MCATransformer"] = signature(cm.sklearn.MCATransformer.__init__)
        for owner, thing in (owners | {"datasets": cm.datasets}).items():
            for name in getattr(thing, "__all__", dir(thing)):
                if not name.startswith("_"):
                    is_method = inspect.isroutine(getattr(type(thing), name, None))
                    is_call = is_method or owner == "datasets"
                    is_call = is_call and inspect.isroutine(getattr(thing, name))
                    found[f"{owner}.{name}"] = signature(getattr(thing, name)) if is_call else []
    for command in ("conjoint", "choice", "maxdiff", "design", "ca", "mca", "mfa", "cancorr"):
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([command, "--help"])
        for flag, choices in re.findall(r"^  (--[a-z-]+)(?: \{(.*?)\})?", text.getvalue(), re.M):
            found[f"{command} {flag}"] = sorted(filter(None, choices.split(",")))
    return dict(sorted(found.items()))


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in interface().items())
    path = Path(__file__).with_name(f"{cm.__version__}.json")
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
