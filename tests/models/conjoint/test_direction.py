"""Which way is up, whether dimension 1 is a utility, and that the advice on both works."""

import numpy as np
import pandas as pd
import pytest
from helpers import ATTRIBUTES, STUDY, as_options, close, factorial, flat, pasted, study, told

import cormodels as cm

SCALES = ["nominal", "ordinal", "metric"]
LIKING = ["hate", "dislike", "neutral", "like", "love"]
MASK = r"write the response as (.*\))\."


@pytest.fixture
def data():
    return study(6, np.random.default_rng(1))[0].assign(rating=lambda d: d.rating.clip(2, 6) - 1)


def fit(data, scale="nominal", response="rating", **options):
    return cm.conjoint(f"{response} ~ brand + price + size", data, **options).fit(scale=scale)


def relabelled(data, labels):
    return data.assign(rating=data["rating"].map(dict(enumerate(labels, 1))))


@pytest.mark.parametrize("best", [None, 5])
@pytest.mark.parametrize("codes", [[-99], [99], [9], [98, 99], [-1], [-9, 999], [8, 9]])
def test_a_far_out_code_is_named_and_does_not_decide_the_direction(data, codes, best):
    favourites = data.index[data["rating"] == 5][: len(codes)]
    right = fit(data.drop(favourites)).params
    data.loc[favourites, "rating"] = codes
    res, said = told(lambda: fit(data, best=best))
    assert f"{', '.join(map(str, codes))} lies far from the other answers" in said
    assert np.corrcoef(res.params, right)[0, 1] > 0.99
    again, said = told(lambda: fit(data, response=pasted(MASK, said), best=best))
    assert said.startswith("Dropped")
    close(again.params, right)


@pytest.mark.parametrize(
    "values",
    [
        [0, 25, 50, 75, 100],
        [1, 2, 3, 5, 7],
        [-2, -1, 0, 1, 2],
        [5, 6, 7, 8, 9],
        [0, 1, 2, 5, 10],
        [0, 1, 3, 5, 9],
    ],
)
def test_an_uneven_scale_has_no_far_out_code(data, values):
    close(fit(relabelled(data, values)).params, fit(data).params)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    "labels",
    [
        ["2", "4", "6", "8", "10"],
        ["–2", "–1", "0", "1", "2"],
        [".2", ".4", ".6", ".8", "1"],
        ["1 - Would never buy", "2", "3", "4", "5 - Would surely buy"],
        ["never (0)", "rarely (1)", "so-so (2)", "often (3)", "always (4)"],
        ["-2", "-1", "0", "+1", "+2"],
        ["$500", "$1,000", "$1,500", "$2,000", "$2,500"],
        ["under 5", "5-10", "10-15", "15-20", "over 20"],
    ],
)
def test_numbers_in_text_are_an_order(data, labels, scale):
    close(fit(relabelled(data, labels), scale).params, fit(data, scale).params)
    close(
        fit(relabelled(data, labels), scale, best=labels[0]).params, -fit(data, scale).params, 1e-6
    )


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("call", ["C", "factor", "ordered"])
def test_listed_levels_are_an_order(data, call, scale):
    words = ["mal", "mäßig", "geht", "gut", "toll"]
    res = fit(relabelled(data, words), scale, f"{call}(rating, levels={words})", best="toll")
    close(res.params, fit(data, scale).params)
    res = fit(relabelled(data, LIKING), scale, f"{call}(rating, levels={LIKING})")
    close(res.params, fit(data, scale).params)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("labels", [LIKING, ["mal", "so", "geht", "gut", "toll"]])
def test_value_labels_keep_the_order_of_their_codes(data, tmp_path, labels, scale):
    named = {"rating": dict(enumerate(labels, 1))}
    data.to_stata(tmp_path / "study.dta", value_labels=named, write_index=False)
    read = cm.read_table(tmp_path / "study.dta").rename(columns={"rating": "answer"})
    res, said = told(lambda: fit(read[read["price"] > 0], scale, "answer"))
    close(res.params, fit(data, scale).params)
    assert said == "" if labels == LIKING else "assumed that 'toll' is the best" in said


def test_an_enum_is_an_order(data):
    pl = pytest.importorskip("polars")
    words = ["mal", "so", "geht", "gut", "toll"]
    frame = pl.DataFrame(relabelled(data, words).to_dict("list"))
    frame = frame.with_columns(pl.col("rating").cast(pl.Enum(words)))
    close(fit(frame, "metric").params, fit(data, "metric").params)


@pytest.mark.parametrize("labels", [("No", "Yes"), ("N", "Y"), ("nein", "ja"), ("false", "true")])
def test_yes_is_above_no(data, labels):
    words = data.assign(rating=np.where(data["rating"] > 3, labels[1], labels[0]))
    close(fit(words).params, fit(data, response="I(rating > 3)").params)


@pytest.mark.parametrize("scale", ["ordinal", "metric"])
@pytest.mark.parametrize(
    "labels",
    [
        LIKING,
        ["Very unlikely", "Unlikely", "Neutral", "Likely", "Very likely"],
        ["Poor", "Fair", "Good", "Very good", "Excellent"],
        [
            "Definitely would not buy",
            "Probably wouldn't buy",
            "Might or might not buy",
            "Probably would buy",
            "Definitely would buy",
        ],
        [
            "Not at all likely",
            "Not very likely",
            "Somewhat likely",
            "Very likely",
            "Extremely likely",
        ],
    ],
)
def test_an_order_read_from_the_wording_is_said_and_can_be_confirmed(data, labels, scale):
    words = relabelled(data, labels)
    res, said = told(lambda: fit(words, scale))
    close(res.params, fit(data, scale).params)
    close(fit(words, scale, pasted(r"C\(.*\]\)", said)).params, res.params)


@pytest.mark.parametrize("scale", SCALES)
def test_a_guessed_direction_warns_on_every_scale_and_both_mends_work(data, scale):
    words = data.assign(rating=np.where(data["rating"] > 3, "keep", "bin"))
    res, said = told(lambda: fit(words, scale))
    right = fit(data, scale, "I(rating > 3)").params
    close(res.params, -right)
    close(fit(words, scale, **as_options(pasted(r"pass (best='\w+')", said))).params, right)
    close(
        fit(words, scale, **as_options(pasted(r"confirm with (best='\w+')", said))).params, -right
    )


def test_wording_that_runs_against_the_order_is_noticed(data):
    res, said = told(lambda: fit(relabelled(data, ["5 - Poor", "4", "3", "2", "1 - Excellent"])))
    assert "assumed that '1 - Excellent' is the best" in said
    close(res.params, fit(data).params)
    upside_down = relabelled(data, LIKING).astype(
        {"rating": pd.CategoricalDtype(LIKING[::-1], True)}
    )
    assert "pass best='love'" in told(lambda: fit(upside_down))[1]


def test_a_non_answer_is_no_end_of_the_scale(data):
    words = relabelled(data, list("12345"))
    words.loc[:2, "rating"] = "Don't know"
    res, said = told(lambda: fit(words))
    assert "looks like no rating" in said
    assert np.corrcoef(res.params, fit(data).params)[0, 1] > 0.95
    refused, said = told(lambda: fit(words, "metric"))
    assert refused is None
    again = told(lambda: fit(words, "metric", pasted(MASK, said)))[0]
    close(again.params, fit(data[3:], "metric").params)


@pytest.mark.parametrize(("people", "groups"), [(1, None), (6, None), (6, "respondent")])
def test_ranks_without_best_are_noticed(data, people, groups):
    data = data[data["respondent"] < people]
    data = data.assign(y=data.groupby("respondent")["value"].rank(ascending=False))
    said = told(lambda: fit(data, "metric", "y", groups=groups))[1]
    res = fit(data, "metric", "y", groups=groups, **as_options(pasted(r"pass (best=\d+)", said)))
    assert np.corrcoef(res.params, fit(data, "metric").params)[0, 1] > 0.9


def test_a_best_answer_in_the_middle_is_not_lost_in_silence(data):
    res, said = told(lambda: fit(data, best=3))
    assert "The best answer, 3, scores only" in said
    mended = fit(data, response=pasted(r"as (I\(.*\)),", said), best=True)
    assert mended.response_scores.loc[True, 1] > 0
    said = told(lambda: fit(data, "metric", best=3))[1]
    assert "is in the middle" in said


def polarised(rng, people=40):
    """A brand that people love or hate, and a price that matters a little."""
    data = pd.concat([factorial(**ATTRIBUTES)] * people, ignore_index=True)
    spread = np.where(data["brand"] == "Ajax", 4, 0.7)
    value = 3 - 0.03 * (data["price"] - 15) + spread * rng.normal(size=len(data))
    return data.assign(rating=value.round().clip(1, 5), respondent=data.index // 36)


def test_free_scores_that_are_no_utility_are_named_with_their_mend(data):
    split = polarised(np.random.default_rng(0))
    res, said = told(lambda: fit(split))
    correlation = np.corrcoef(res.response_scores.loc[split["rating"], 1], split["rating"])[0, 1]
    assert f"correlate only {correlation:.2f}" in said
    assert f"Corr(scores, order): {correlation:.2f}" in flat(res.summary())
    metric = cm.conjoint(STUDY, split).fit(**as_options(pasted(r"Use (.*), which", said)))
    assert metric.params["price", 10] > 0
    assert "Corr(scores, order): 0.99" in flat(fit(data).summary())


def test_an_ordinal_fit_that_collapses_says_so():
    data = factorial(brand="ab", price=[1, 2], size="ST", copy=range(3))
    data["rating"] = np.where(data["brand"] == "a", 4, data["copy"] + 1)
    with pytest.warns(cm.DesignWarning, match='collapse to two values.*scale="metric"'):
        fit(data, "ordinal")


@pytest.mark.parametrize("scale", SCALES)
def test_own_fits_that_are_mostly_noise_say_so(scale):
    noisy = study(40, np.random.default_rng(2), noise=6)[0]
    pooled = told(lambda: fit(noisy, scale, groups="respondent"))[0]
    said = told(pooled.individual)[1]
    assert "mostly noise" in said
    assert ('scale="metric"' in said) == (scale != "metric")


def test_text_levels_are_shown_in_their_natural_order_and_stored_as_before(data):
    res = fit(data.assign(price=data["price"].map({10: "$50", 15: "$100", 20: "$150"})))
    assert list(res.params["price"].index) == ["$100", "$150", "$50"]
    text, ax = str(res.summary()), res.plot_part_worths().axes[0]
    assert text.index("$50") < text.index("$100") < text.index("$150")
    assert [label.get_text() for label in ax.get_yticklabels()][5:8] == ["$50", "$100", "$150"]
    close(ax.collections[1].get_offsets()[3:6, 0], fit(data).params["price"])
    close(np.array(ax.collections[0].get_segments())[3:6, :, 0], fit(data).conf_int().loc["price"])


@pytest.mark.parametrize(
    "ends", [("5 = least preferred", "1 = most preferred"), ("5", "1 - First choice")]
)
def test_labels_on_which_1_is_best_point_the_right_way(data, ends):
    res, said = told(lambda: fit(relabelled(data, [ends[0], "4", "3", "2", ends[1]])))
    assert "assumed" in said
    close(res.params, fit(data).params)


def test_numbers_beside_unknown_words_are_only_a_guess_at_the_direction(data):
    labels = ["5 - schlecht", "4", "3", "2", "1 - sehr gut"]
    assert "pass best='1 - sehr gut'" in told(lambda: fit(relabelled(data, labels)))[1]


def test_a_far_out_code_is_seen_behind_its_label(data, tmp_path):
    right = fit(data[3:], "metric").params
    data.loc[:2, "rating"] = 99
    named = {"rating": dict(enumerate(LIKING, 1)) | {99: "pass"}}
    data.to_stata(tmp_path / "study.dta", value_labels=named, write_index=False)
    read = cm.read_table(tmp_path / "study.dta")
    mend = pasted(MASK, told(lambda: fit(read, "metric"))[1])
    close(told(lambda: fit(read, "metric", mend))[0].params, right)


def test_the_mask_keeps_listed_levels_and_is_offered_for_a_code_above_the_best(data):
    words, right = ["mal", "so", "geht", "gut", "toll"], fit(data[3:], "metric").params
    spelt = relabelled(data, words)
    spelt.loc[:2, "rating"], data.loc[:2, "rating"] = "NA", 6
    listed = f"C(rating, levels={[*words, 'NA']})"
    for frame, response, best in ((spelt, listed, "toll"), (data, "rating", 5)):
        mend = pasted(MASK, told(lambda: fit(frame, "metric", response, best=best))[1])  # noqa: B023
        close(told(lambda: fit(frame, "metric", mend, best=best))[0].params, right)  # noqa: B023


@pytest.mark.parametrize("kind", ["a row missing", "within tasks", "ties", "from 0"])
def test_untidy_ranks_are_noticed(data, kind):
    by_person, groups = data.groupby("respondent"), "respondent"
    if kind == "a row missing":
        data, groups = data.assign(y=by_person["value"].rank())[1:], None
    elif kind == "within tasks":
        data = data.assign(y=data.groupby(data.index // 4)["value"].rank())
    else:
        data["y"] = (
            by_person["rating"].rank(method="min")
            if kind == "ties"
            else by_person["value"].rank() - 1
        )
    assert "look like ranks" in told(lambda: fit(data, "metric", "y", groups=groups))[1]
