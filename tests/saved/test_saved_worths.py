"""Conjoint, choice, individual utilities and latent classes, saved and loaded again."""

import copy
import pickle
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from saved.worths import (
    MARKET,
    QUESTIONS,
    STUDIES,
    TASKS,
    ask,
    choice,
    conjoint,
    fitted,
    maxdiff,
    offers,
    with_constant_rater,
    with_none,
)

import cormodels as cm
from cormodels.storage import Contents, read_file, write_file

pytestmark = pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.cormodels"


def check_same(res, path, questions=None):
    """Save and load results, and check that the numbers, labels, warnings and errors stay."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        res.save(path)
        loaded = cm.load(path)
    for name, question in (questions or QUESTIONS[loaded.kind]).items():
        expected, expected_warnings = ask(question, res)
        answer, given_warnings = ask(question, loaded)
        assert given_warnings == expected_warnings, name
        if isinstance(expected, str):
            assert answer == expected, name
        elif isinstance(expected, pd.Series):
            pd.testing.assert_series_equal(answer, expected, rtol=1e-11, atol=1e-12, obj=name)
        else:
            pd.testing.assert_frame_equal(answer, expected, rtol=1e-11, atol=1e-12, obj=name)
    assert str(loaded.summary()) == str(res.summary())
    return loaded


@pytest.mark.parametrize("study", STUDIES)
def test_loaded_results_answer_as_the_fit_did(study, path):
    loaded = check_same(fitted(study), path)
    again = path.with_name("again.cormodels")
    pickle.loads(pickle.dumps(loaded)).save(again)
    assert again.read_bytes() == path.read_bytes()


def noise():
    rows = offers(8, 8)
    return rows.assign(rating=np.random.default_rng(0).integers(1, 6, len(rows)))


def padded():
    rows = offers(12, 10)
    is_padding = ~rows["chosen"] & (rows["place"] == 2) & (rows["task"] % 2 == 0)
    rows.loc[is_padding, ["price", "large"]] = 0
    rows.loc[is_padding, "brand"] = None
    return rows


def kept_apart():
    rows = offers(8, 30).query("not (brand == 'C' and price == 10)")
    return rows.assign(rating=rows["rating"] + 3 * (rows["brand"] == "C"))


VARIANTS = {
    "ordinal": lambda: conjoint("brand + C(size) + linear(price)", scale="ordinal"),
    "no better than chance": lambda: conjoint("brand + size", noise(), scale="nominal"),
    "confounded": lambda: conjoint("brand + size + large + linear(price)"),
    "conjoint with a trait": lambda: conjoint("brand * linear(income) + linear(price)"),
    "gaps refused": lambda: conjoint("brand + linear(price)", missing="raise"),
    "complex sample": lambda: conjoint("brand + linear(price)", psu="id"),
    "none by its blanks": lambda: choice("brand + linear(price)", with_none(offers(8, 14))),
    "none added": lambda: choice(
        "brand + size", with_none(offers(8, 14)).dropna(subset="brand"), none=True
    ),
    "none as an array": lambda: choice(
        "brand", rows := with_none(offers(8, 14)), none=rows["brand"].isna().to_numpy()
    ),
    "padding": lambda: choice("brand + linear(price) + linear(large)", padded()),
    "a level that does not apply": lambda: choice("brand + parking + linear(price, degree=2)"),
    "shrunk ratings with a trait": lambda: conjoint(
        "brand * linear(income) + linear(price)"
    ).individual(shrink=True, n_draws=100),
    "own free scores": lambda: conjoint("brand * linear(price)", scale="nominal").individual(),
    "own parking": lambda: choice("brand + linear(parking)").individual(n_draws=100),
    "own MaxDiff": lambda: maxdiff().individual(n_draws=100),
    "classes of MaxDiff": lambda: maxdiff().latent_classes(2, n_starts=3),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_variant_of_a_model_survives(variant, path):
    check_same(VARIANTS[variant](), path)


def test_the_best_product_is_still_known_to_be_untested(path):
    def best(res):
        return res.best_products(MARKET[:2].assign(price=20), n=2)

    each = conjoint("brand + price + size", kept_apart()).individual()
    loaded = check_same(each, path, {"best": best})
    assert "no profile had" in ask(best, loaded)[1][0]


def test_a_doubt_about_the_best_answer_still_refuses_shares(path):
    rows = offers(8, 8)
    rows["rating"] = np.where(rows["rating"] > 3, "left", "right")
    loaded = check_same(conjoint("brand", rows, scale="nominal").individual(), path)
    with pytest.raises(ValueError, match="would be reversed"):
        loaded.simulate(MARKET)


def test_the_loaded_simulator_draws_its_part_worths(path):
    fitted("individual_alone").save(path)
    (loaded_axes,) = cm.load(path).plot().axes
    (fitted_axes,) = fitted("individual_alone").plot().axes
    assert loaded_axes.get_xlim() == fitted_axes.get_xlim() != (0, 1)


def test_conjoint_keeps_its_part_worths_on_every_dimension(path):
    res = fitted("conjoint_free_scores")
    assert res.part_worths.shape[1] > 1
    check_same(res, path, {"part_worths": lambda res: res.part_worths})


def test_fits_to_chunks_and_to_dask_are_saved(path):
    dask_frames = pytest.importorskip("dask.dataframe")
    rows = offers(8, 8)
    formula = "rating ~ brand + large + small + linear(price)"
    for data in (iter([rows[:90], rows[90:]]), dask_frames.from_pandas(rows, npartitions=2)):
        res = cm.conjoint(formula, data).fit(scale="metric")
        loaded = check_same(res, path)
    lazy = loaded.predict(data, units="response")
    np.testing.assert_allclose(lazy.compute(), res.predict(rows, units="response"))


# ---- Conditions


@pytest.mark.parametrize(
    "none",
    ["is_none", "~is_product", "place > 2", "place.isin([3])", "brand.isna()"],
)
def test_a_simple_condition_is_saved_without_its_code(none, path):
    def marked(rows):
        return rows.assign(is_none=rows["place"] == 3, is_product=rows["place"] != 3)

    res = choice("brand", marked(with_none(offers(8, 14))), none=none)
    tasks = marked(TASKS.assign(brand=["A", "B", "C", "A", None]))
    loaded = check_same(res, path, {"chances": lambda res: res.predict(tasks, which="probability")})
    assert loaded.predict(tasks).iloc[-1] == 0
    assert b"_column0" not in path.read_bytes()


def test_a_condition_keeps_the_value_of_the_users_variable(path):
    last = 3
    rows = with_none(offers(8, 14))
    cm.choice("chosen ~ brand", rows, task="task", groups="id", none="place == last").fit().save(
        path
    )
    assert read_file(path).parts["study_columns"]["none"]["value"] == last


def test_a_value_in_the_file_is_never_run(path):
    fitted("choice_none").save(path)
    kind, parts = read_file(path)
    parts["study_columns"]["none"]["value"] = "1 + 2"
    write_file(path, Contents(kind, parts))
    assert cm.load(path).predict(TASKS).iloc[-1] != 0  # its place is 3, which would be "none"


@pytest.mark.parametrize("none", ["place + 1 == 4", "place == 1 + 2", "place == 3 & task >= 0"])
def test_a_condition_that_computes_is_refused(none, path):
    with pytest.raises(ValueError, match="none= computes .* mark the rows in a column"):
        choice("brand", with_none(offers(8, 14)), none=none).save(path)
    assert not path.exists()


def test_a_formula_that_computes_is_refused(path):
    res = conjoint("brand + linear(np.log(price))")
    for results in (res, res.individual(), choice("brand + linear(price / 10)")):
        with pytest.raises(ValueError, match="holds no code"):
            results.save(path)


# ---- What a file leaves out


def count_in_file(numbers, path):
    """Count the numbers that are in a file, as the bytes of an array or as text."""
    content = path.read_bytes()
    return sum(
        np.float64(number).tobytes() in content or repr(float(number)).encode() in content
        for number in np.unique(numbers)
    )


def test_a_pooled_file_has_no_respondent_and_no_list_of_their_answers(path):
    rows = offers(200, 3)
    rows["rating"] = rows["appeal"]
    conjoint("brand * linear(income) + size", rows).save(path)
    assert (
        count_in_file(rows["rating"], path) == 15 + 1
    )  # those that the summary prints, and the best
    # Of the 200 incomes, the summary prints 60 among its margins, and the part-worths are at 12.
    assert count_in_file(rows["income"], path) <= 60 + 12
    assert b"person " not in path.read_bytes()

    res = choice("brand + brand:linear(income) + size", rows, weights="weight")
    for results in (res, res.latent_classes(2, n_starts=1)):
        results.save(path)
        assert count_in_file(rows["income"], path) == 2  # the lowest and the highest
        assert count_in_file(rows["weight"], path) == 0
        assert b"person " not in path.read_bytes()


def test_a_simulator_has_the_respondents_but_not_their_answers_or_traits(path):
    rows = with_constant_rater()
    rows["rating"] = rows["appeal"].where(rows["id"] != "person 2", 6.54321)
    conjoint("brand * linear(income) + size", rows).individual().save(path)
    assert count_in_file(rows["rating"], path) == 0
    assert count_in_file(rows["income"], path) == 0
    assert cm.load(path).status["person 2"] == "constant answers"


def test_a_value_of_a_row_that_was_left_out_is_not_saved(path):
    rows = offers(8, 8).astype({"price": float})
    rows.loc[0, ["brand", "price", "rating"]] = ["secret", 12.345, np.nan]
    res = conjoint("brand * size + linear(price)", rows)
    for results in (res, res.individual()):
        check_same(results, path)
        assert count_in_file([12.345], path) == 0
        assert b"secret" not in path.read_bytes()


def test_more_answers_make_no_larger_file(path):
    def bytes_of_arrays(n_tasks):
        conjoint("brand + size", offers(8, n_tasks)).individual().save(path)
        with zipfile.ZipFile(path) as archive:
            return sum(each.file_size for each in archive.infolist() if "arrays" in each.filename)

    assert bytes_of_arrays(200) == bytes_of_arrays(20)


def test_what_needs_the_answers_is_refused_with_the_reason(path):
    for study in ("conjoint", "choice_none"):
        fitted(study).save(path)
        with pytest.raises(ValueError, match="none of the rows"):
            cm.load(path).predict()
    with pytest.raises(AttributeError, match="no 'elasticities'"):
        cm.load(path).elasticities("price", by="brand")
    fitted("individual_bayes").save(path)
    with pytest.raises(ValueError, match="no intervals for shares"):
        cm.load(path).bootstrap(MARKET)


# ---- Damage


def places_in(parts, place=()):
    """Yield the keys that lead to each part, however deep."""
    for key, part in parts.items() if isinstance(parts, dict) else enumerate(parts):
        if key == "summary":
            continue
        yield (*place, key), part
        if isinstance(part, dict | list):
            yield from places_in(part, (*place, key))


def check_refused(path, contents, place, change):
    parts = copy.deepcopy(contents.parts)
    holder = parts
    for key in place[:-1]:
        holder = holder[key]
    if change is None:
        del holder[place[-1]]
    else:
        holder[place[-1]] = change
    write_file(path, Contents(contents.kind, parts))
    with pytest.raises(ValueError, match="damaged"):
        cm.load(path)


@pytest.mark.parametrize(
    "study", ["conjoint", "choice_maxdiff", "individual_bayes", "latent_classes"]
)
def test_a_missing_or_misshapen_part_is_refused_at_load(study, path):
    fitted(study).save(path)
    contents = read_file(path)
    for place, part in places_in(contents.parts):
        if isinstance(place[-1], str) and len(place) <= 2:
            check_refused(path, contents, place, None)
        if isinstance(part, np.ndarray):
            check_refused(path, contents, place, part[..., :-1])
            check_refused(path, contents, place, part[None])
