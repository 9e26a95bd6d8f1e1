"""Loaded maps, clusters and canonical correlations behave as the fits that were saved."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, told
from saved_maps import (
    CA,
    CANCORR,
    CLUSTERS,
    FULL,
    GAPPY,
    MCA,
    QUESTIONS,
    TABLE,
    fitted,
    lazy,
    survey,
)

import cormodels as cm
from cormodels.results.maps import MapOptions
from cormodels.storage import Contents, read_file, write_file

NEW = survey(30, 7)
NEW_WITH_GAPS = survey(30, 8, gaps=0.15)
STRANGE = NEW.assign(q2=["unheard of", *NEW["q2"][1:]])
PEOPLE = [NEW, NEW_WITH_GAPS, STRANGE, NEW.drop(columns="q0"), NEW.iloc[:0]]
OF_PEOPLE = [*MCA, *CANCORR, *(name for name in CLUSTERS if name != "ca-clusters")]


@pytest.fixture(scope="module")
def file_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")

    def saved(name):
        if "dask" in name:
            pytest.importorskip("dask.dataframe")
        if not (folder / name).exists():
            fitted(name).save(folder / name)
        return folder / name

    return saved


def check_same(actual, expected):
    if hasattr(expected, "coordinates"):
        for table in ["coordinates", "principal", "mass", "cos2", "inertia"]:
            check_same(getattr(actual, table), getattr(expected, table))
    elif isinstance(expected, pd.Series | pd.DataFrame):
        assert actual.index.tolist() == expected.index.tolist()
        assert actual.index.names == expected.index.names
        if expected.to_numpy().dtype == object:
            assert actual.to_numpy().tolist() == expected.to_numpy().tolist()
        else:
            np.testing.assert_allclose(actual, expected, rtol=1e-10, atol=1e-12)
    else:
        assert actual == expected


def check_call(loaded, res, method, *args, **options):
    """Check the numbers, and the warnings or the error. Return whether there were numbers."""
    expected, expected_message = told(lambda: getattr(res, method)(*args, **options))
    actual, message = told(lambda: getattr(loaded, method)(*args, **options))
    assert message == expected_message
    check_same(actual, expected)
    return expected is not None


def check_scene(loaded, res, **options):
    dims = [1, 2][: loaded.n_dims]
    actual = loaded._scene(dims, MapOptions(**options))
    expected = res._scene(dims, MapOptions(**options))
    assert (actual.title, actual.axes) == (expected.title, expected.axes)
    for layer, expected_layer in zip(actual.points, expected.points, strict=True):
        assert (layer.title, layer.colour) == (expected_layer.title, expected_layer.colour)
        assert layer.labels.tolist() == expected_layer.labels.tolist()
        close(layer.xy, expected_layer.xy)
        for name, detail in expected_layer.details.items():
            close(layer.details[name](), detail())
    for lines, expected_lines in zip(actual.lines, expected.lines, strict=True):
        close(lines.paths, expected_lines.paths)


@pytest.mark.parametrize("name", MCA)
def test_a_loaded_mca_places_people_as_its_fit(name, file_of):
    loaded = cm.load(file_of(name))
    res = fitted(name)
    assert check_call(loaded, res, "project", NEW)
    for new in PEOPLE[1:]:
        check_call(loaded, res, "project", new)
    for new in [NEW_WITH_GAPS, STRANGE]:
        check_call(loaded, res, "project", new, unseen="passive")
    assert not check_call(loaded, res, "project", NEW, unseen="ignore")

    for attribute in ["eigenvalues", "explained", "discrimination", "nobs", "normalization"]:
        check_same(getattr(loaded, attribute), getattr(res, attribute))
    check_same(loaded.categories.supplementary, res.categories.supplementary)
    if "multiple" not in name:
        check_same(loaded.categories, res.categories)
        check_scene(loaded, res, show="categories", excluded=True)


@pytest.mark.parametrize("name", CA)
def test_a_loaded_ca_places_rows_and_columns_as_its_fit(name, file_of):
    loaded = cm.load(file_of(name))
    res = fitted(name)
    table = res._fit.layout.active
    values = table.values if table.is_dense else table.values.toarray()
    frame = pd.DataFrame(values + 1, table.index, table.columns)
    assert check_call(loaded, res, "project_rows", frame.iloc[:3])
    assert check_call(loaded, res, "project_columns", frame.iloc[:, :2])
    renamed = TABLE.rename(index=str.upper)
    for new in [TABLE + 1, renamed, TABLE.iloc[:, 1:], TABLE * 0, TABLE.to_numpy(), TABLE["u"]]:
        check_call(loaded, res, "project_rows", new)
        check_call(loaded, res, "project_columns", new)

    for attribute in ["rows", "columns", "singular_values", "explained", "nobs", "distance"]:
        check_same(getattr(loaded, attribute), getattr(res, attribute))
    check_same(loaded.rows.supplementary, res.rows.supplementary)
    check_same(loaded.columns.supplementary, res.columns.supplementary)
    check_scene(loaded, res)


@pytest.mark.parametrize("name", CLUSTERS)
def test_loaded_clusters_assign_as_those_that_were_saved(name, file_of):
    loaded = cm.load(file_of(name))
    clusters = fitted(name)
    if name == "ca-clusters":
        assert check_call(loaded, clusters, "predict", TABLE + 5)
    else:
        assert check_call(loaded, clusters, "predict", STRANGE, unseen="passive")
        assert not check_call(loaded, clusters, "predict", STRANGE)
        assigned, _ = told(lambda: loaded.predict(GAPPY))
        assert assigned.tolist() == clusters.labels.tolist()
    for attribute in ["centers", "sizes", "shares", "explained"]:
        check_same(getattr(loaded, attribute), getattr(clusters, attribute))
    centres = [layer.xy[0] for layer in loaded._scene([2, 1], MapOptions()).points]
    close(centres, clusters.centers[[2, 1]])


@pytest.mark.parametrize("name", CANCORR)
def test_a_loaded_canonical_correlation_scores_as_its_fit(name, file_of):
    loaded = cm.load(file_of(name))
    res = fitted(name)
    for method in ["x_scores", "y_scores"]:
        assert check_call(loaded, res, method, NEW)
        for new in PEOPLE[1:]:
            check_call(loaded, res, method, new)
    for attribute in ["canonical_correlations", "x_weights", "y_weights", "y_loadings"]:
        check_same(getattr(loaded, attribute), getattr(res, attribute))
    check_scene(loaded, res)
    assert "Pass the rows to score" in told(loaded.x_scores)[1]


def test_sets_that_were_arrays_are_scored_from_arrays(tmp_path):
    x, y = np.random.default_rng(0).normal(size=(2, 40, 2))
    res = cm.CanCorr(y + x, x).fit()
    res.save(tmp_path / "file")
    assert check_call(cm.load(tmp_path / "file"), res, "x_scores", x[:3])


def test_dask_frames_stay_lazy(file_of):
    pytest.importorskip("dask.dataframe")
    new = NEW.sort_index()
    placed = cm.load(file_of("mfa")).project(lazy(new)).coordinates
    check_same(placed.compute(), fitted("mfa").project(new).coordinates)
    assigned = cm.load(file_of("mca-clusters")).predict(lazy(new))
    check_same(assigned.compute(), fitted("mca-clusters").predict(new))
    scores = cm.load(file_of("cancorr")).x_scores(lazy(new))
    check_same(scores.compute(), fitted("cancorr").x_scores(new))


@pytest.mark.parametrize(
    "name", ["mca", "mca-mixed", "mfa", "ca", "ca-formula", "ca-clusters", "cancorr"]
)
def test_the_summary_is_the_same_and_survives_another_save(name, file_of, tmp_path):
    loaded = cm.load(file_of(name))
    assert str(loaded.summary()) == str(fitted(name).summary())
    pickle.loads(pickle.dumps(loaded)).save(tmp_path / "again")
    assert str(cm.load(tmp_path / "again").summary()) == str(loaded.summary())


@pytest.mark.parametrize(
    ("name", "method", "new"),
    [
        ("mca-imputed", "project", NEW_WITH_GAPS),
        ("ca", "project_rows", TABLE),
        ("cancorr", "x_scores", NEW),
    ],
    ids=["mca", "ca", "cancorr"],
)
def test_a_reversed_axis_is_saved_as_reversed(name, method, new, tmp_path):
    flipped, _ = told(lambda: fitted(name).flip(1))
    flipped.save(tmp_path / "file")
    assert check_call(cm.load(tmp_path / "file"), flipped, method, new)


def test_levels_of_any_type_are_recognised(tmp_path):
    codes = np.random.default_rng(0).integers(0, 3, (6, 80))
    frame = pd.DataFrame(
        {
            "band": pd.cut(codes[0], [-1, 0, 1, 2]),
            "day": pd.to_datetime(codes[1], unit="D", utc=True),
            "flag": codes[2] > 0,
            "price": (codes[3] + 1.99).astype("float32"),
            "count": pd.Series(codes[4], dtype="Int64").mask(codes[5] == 0),
            7: codes[5],
        }
    )
    res, _ = told(lambda: cm.MCA(frame).fit())
    res.save(tmp_path / "file")
    loaded = cm.load(tmp_path / "file")
    check_same(loaded.project(frame), res.individuals)
    check_same(loaded.categories, res.categories)


def test_the_map_takes_its_options_and_refuses_individuals(file_of):
    loaded = cm.load(file_of("mca-raise"))
    for rates in ["modified", "adjusted"]:
        check_scene(loaded, fitted("mca-raise"), show="categories", rates=rates)
    assert loaded.plot(flip=1).axes[0].get_xlabel().endswith("reversed")
    assert "holds no individuals" in told(lambda: loaded.plot(show="both"))[1]
    assert "does not hold" in told(lambda: loaded.plot(hue="sex"))[1]
    assert "has no modified" in told(lambda: cm.load(file_of("mfa")).plot(rates="modified"))[1]


def test_an_expression_is_refused_only_where_new_rows_need_it(tmp_path):
    computed = cm.mca("~ q0 + q1 + I(age > 45)", FULL).fit()
    recoded = cm.mca("~ q0 + q1 + C(q2).cat.rename_categories(str.upper)", FULL).fit()
    for res in [computed, recoded, cm.cancorr("income ~ np.log(age)", FULL).fit()]:
        assert "Add each as a column first" in told(lambda: res.save(tmp_path / "file"))[1]  # noqa: B023
    assert not list(tmp_path.iterdir())

    res = cm.mca(QUESTIONS, FULL, supplementary="I(age > 45)").fit()
    res.save(tmp_path / "file")
    assert check_call(cm.load(tmp_path / "file"), res, "project", NEW)


# What a file does not hold


def lengths_in(part):
    """Yield the length of every list, array and table."""
    if isinstance(part, dict):
        for value in part.values():
            yield from lengths_in(value)
    elif isinstance(part, list):
        yield len(part)
        for value in part:
            yield from lengths_in(value)
    else:
        yield from getattr(part, "shape", ())


@pytest.mark.parametrize("name", [*OF_PEOPLE, "ca-formula"])
def test_a_file_holds_no_name_and_no_number_of_any_person(name, file_of):
    stored = file_of(name).read_bytes()
    assert b"person-" not in stored
    numbers = pd.concat([FULL, GAPPY])[["age", "income", "w"]].to_numpy().ravel()
    for number in numbers[~np.isnan(numbers)][::5].tolist():
        assert np.float64(number).tobytes() not in stored
        assert repr(number).encode() not in stored
    assert max(lengths_in(read_file(file_of(name)).parts)) < len(FULL) / 2


@pytest.mark.parametrize(
    "name", ["mca-multiple", "mca-imputed", "mca-supplementary-rows", "mca-clusters"]
)
def test_these_summaries_did_name_people_before_they_were_saved(name):
    assert "person-" in str(fitted(name).summary())


def test_the_categories_of_single_gaps_are_left_out_and_the_summary_says_so(file_of):
    loaded = cm.load(file_of("mca-multiple"))
    coordinates = fitted("mca-multiple").categories.coordinates
    is_gap = coordinates.index.get_level_values("level").str.startswith("(missing")
    check_same(loaded.categories.coordinates, coordinates[~is_gap])
    assert f"the categories of {is_gap.sum()} missing answers" in flat(loaded.summary())


def test_a_warning_that_lists_single_gaps_is_saved_without_their_rows(tmp_path):
    frame = FULL.copy()
    frame.iloc[0, :2] = ["alone", None]
    frame.iloc[0, 2:4] = "alone"
    res, message = told(lambda: cm.mca(QUESTIONS, frame, missing="multiple").fit())
    assert "q1: (missing: person-1-0)" in message
    res.save(tmp_path / "file")
    assert b"person-" not in (tmp_path / "file").read_bytes()
    assert "'q1: (missing)'" in flat(cm.load(tmp_path / "file").summary())


def test_the_answers_of_rows_that_were_dropped_are_not_kept(tmp_path):
    frame = FULL.copy()
    frame.iloc[0, :2] = ["a private remark", None]
    for model in [
        lambda: cm.mca(QUESTIONS, frame, missing="drop"),
        lambda: cm.cancorr("income ~ C(q0) + q1", frame),
    ]:
        res, _ = told(lambda: model().fit())  # noqa: B023
        res.save(tmp_path / "file")
        assert b"private remark" not in (tmp_path / "file").read_bytes()


# Files whose parts do not fit


def damaged_copies(part):
    """Yield copies in which one named part is absent, or one array is an entry short."""
    if isinstance(part, np.ndarray) and len(part) > 1:
        yield part[1:]
    elif isinstance(part, dict):
        for key, value in part.items():
            if key == "summary":
                continue
            yield {other: part[other] for other in part if other != key}
            if key != "rates":  # of which a fit may have any number
                yield from ({**part, key: copy} for copy in damaged_copies(value))
    elif isinstance(part, list) and part:
        yield from ([copy, *part[1:]] for copy in damaged_copies(part[0]))


@pytest.mark.parametrize("name", ["mfa-imputed", "ca-masses", "mca-clusters", "cancorr"])
def test_a_missing_or_misshapen_part_is_refused_at_load(name, file_of, tmp_path):
    kind, parts = read_file(file_of(name))
    parts["summary"]["tables"] = []  # which only makes the copies slow to write
    copies = list(damaged_copies(parts))
    assert len(copies) > 20
    for copy in copies:
        write_file(tmp_path / "file", Contents(kind, copy))
        with pytest.raises(ValueError, match="is damaged or incomplete"):
            cm.load(tmp_path / "file")
