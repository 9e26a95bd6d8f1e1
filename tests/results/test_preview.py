"""What models and results show at a prompt and in a notebook."""

import pickle
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, told

import cormodels as cm
from cormodels.results.preview import Previewed
from cormodels.storage import stored_document

MARKUP = "<img src=x onerror=alert(1)>"
PRICE = "$5 to $10"


def parsed(page):
    """Return the tags and the texts of some HTML."""
    tags = []
    texts = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.handle_data = texts.append
    parser.feed(page)
    return tags, texts


def make_objects():
    rng = np.random.default_rng(0)
    sweden = cm.datasets.load("sweden")
    frame = pd.DataFrame(rng.normal(size=(240, 4)), columns=["x1", "x2", "y1", "y2"])
    frame["brand"] = np.tile(["a", "b", "c"], 80)
    frame["task"] = np.arange(240) // 3
    frame["id"] = np.arange(240) // 12
    frame["chosen"] = np.eye(3, dtype=int)[rng.integers(3, size=80)].ravel()
    frame["rating"] = rng.integers(1, 6, size=240)
    models = [
        cm.CA(cm.datasets.load("juice")),
        cm.mca("~ .", sweden),
        cm.conjoint(AIRLINE, cm.datasets.load("airline"), best="A"),
        cm.conjoint("rating ~ brand", frame, groups="id"),
        cm.choice("chosen ~ brand", frame, task="task", groups="id"),
        cm.cancorr("y1 + y2 ~ x1 + x2", frame),
        cm.mfa({"x": "linear(x1) + linear(x2)", "y": "linear(y1) + brand"}, frame),
    ]
    fits = [model.fit() for model in models]
    ca, mca, _, ratings, choice, cancorr, _ = fits
    bootstrap = ca.bootstrap(100, rng=0)
    each = ratings.individual()
    return [
        *models,
        *fits,
        ca.rows,
        ca.rows.supplementary,
        ca.cross_check(),
        bootstrap,
        bootstrap.rows,
        bootstrap.singular_values,
        mca.categories,
        mca.cluster(3),
        mca.joint(),
        mca.subclouds("quality"),
        mca.class_specific(sweden["quality"] >= "high"),
        each,
        each.segment(2),
        choice.latent_classes(2),
        cancorr.corr_test(),
    ]


@pytest.fixture(scope="module")
def objects():
    return told(make_objects)[0]


def test_every_public_class_but_the_errors_has_a_preview():
    classes = [item for item in map(vars(cm).get, cm.__all__) if isinstance(item, type)]
    others = [kind for kind in classes if not issubclass(kind, Previewed | Exception)]
    assert classes
    assert others == []


def test_previews_are_short_and_give_no_warning(objects):
    for item in objects:
        lines = repr(item).splitlines()
        assert 2 <= len(lines) <= 40, type(item)
        assert max(map(len, lines)) <= 80, type(item)
        assert item._repr_html_().startswith('<div class="tex2jax_ignore mathjax_ignore">')


def test_a_preview_does_not_change_with_what_was_computed(juice):
    res = cm.CA(juice).fit()
    stored = set(vars(res))
    before = repr(res)
    assert set(vars(res)) == stored
    res.summary()
    assert repr(res) == before == repr(pickle.loads(pickle.dumps(res)))


def test_a_preview_has_the_figures_of_the_results(airline, juice):
    res = cm.conjoint(AIRLINE, airline, best="A").fit()
    for figure in (AIRLINE, f"{res.rsquared:.3f}", f"{res.params.iloc[0]:.4f}"):
        assert figure in repr(res)
        assert figure in parsed(res._repr_html_())[1]
    rows = cm.CA(juice).fit(normalization="symmetric").rows
    assert f"{rows.coordinates.iloc[0, 1]:.4f}" in repr(rows)


def test_labels_stay_text():
    counts = [[9, 2, 4], [3, 8, 1], [2, 2, 7]]
    table = pd.DataFrame(counts, pd.Index([MARKUP, PRICE, "c"], name="<b>"), list("ABC"))
    tags, texts = parsed(told(lambda: cm.CA(table).fit())[0].rows._repr_html_())
    assert {MARKUP, PRICE, "<b>"} <= set(texts)
    assert not {"img", "b"} & set(tags)


def test_a_preview_places_no_individuals_and_cuts_a_long_cloud(sweden, monkeypatch):
    res = cm.mca("~ .", sweden).fit()
    assert "first 10 of 31 rows" in repr(res.individuals)
    unplaced = cm.mca("~ .", sweden).fit()
    monkeypatch.setattr(type(unplaced._scorer), "fitted", lambda *_: pytest.fail("placed"))
    assert "No. Observations: 31" in repr(unplaced)


def test_a_preview_counts_the_warnings(sweden):
    sweden.iloc[0, 0] = np.nan
    res, warnings = told(lambda: cm.mca("~ .", sweden, missing="drop").fit())
    assert warnings
    assert "The summary lists" in " ".join(repr(res).split())


def test_a_preview_starts_no_dask_computation(sweden):
    dask = pytest.importorskip("dask")
    frames = pytest.importorskip("dask.dataframe")
    model = cm.mca("~ .", frames.from_pandas(sweden, npartitions=2))
    res = model.fit()
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed")):
        for item in (model, res, res.categories, res.individuals):
            assert repr(item).splitlines()[0] in item._repr_html_()


def test_loaded_results_show_the_header_of_their_summary(juice):
    document = cm.CA(juice).fit()._document()
    loaded = cm.SavedResults({"summary": stored_document(document)})
    name, value = document.header[0]
    assert f"{name}: {value}" in repr(loaded)
    assert value in parsed(loaded._repr_html_())[1]
