"""What a user of matplotlib changes in a figure is still there when it has been saved."""

import io
import pickle
from collections import Counter
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, close
from matplotlib.figure import Figure
from matplotlib.text import Text

import cormodels as cm


def juice():
    return cm.CA(cm.datasets.load("juice")).fit()


def sweden():
    return cm.MCA(cm.datasets.load("sweden")).fit()


def airline():
    return cm.conjoint(AIRLINE, cm.datasets.load("airline"), best="A").fit()


def crowded_map(**options):
    counts = np.random.default_rng(0).poisson(30, (90, 6))
    names = [f"Shop number {k} of the chain" for k in range(90)]
    return cm.CA(pd.DataFrame(counts, names, list("ABCDEF"))).fit().plot(**options)


PLOTS = {
    "map": lambda: juice().plot(),
    "crowded map": crowded_map,
    "one dimension": lambda: juice().plot(dims=1),
    "scree": lambda: juice().plot_scree(),
    "bars": lambda: sweden().plot_contributions(),
    "dots": lambda: airline().plot_part_worths(),
    "tree": lambda: sweden().cluster(3).plot(kind="tree"),
}


def texts_in_svg(figure):
    image = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(image, format="svg")
    root = ElementTree.fromstring(image.getvalue())
    return Counter("".join(element.itertext()) for element in root.iterfind(".//{*}text"))


def save_in_every_way(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=60)
    figure.savefig(io.BytesIO(), format="pdf")
    figure.savefig(io.BytesIO(), format="png", dpi=170, bbox_inches="tight")
    return texts_in_svg(figure)


def resize(figure, factor):
    figure.set_size_inches(figure.get_size_inches() * factor)
    figure.draw_without_rendering()


@pytest.mark.parametrize("name", PLOTS)
def test_the_frame_of_every_plot_keeps_its_edits(name):
    figure = PLOTS[name]()
    ax = figure.axes[0]
    ax.set_title("Left", loc="left", color="red")
    ax.set_title("Centre")
    ax.set_title("Right", loc="right")
    figure.suptitle("Above")
    ax.set(xlabel="Across", ylabel="Up", xlim=(-0.25, 0.5))
    ax.set_xticks([0, 0.25], ["nil", "quarter"])
    ax.legend(ax.plot([0, 0.1], [0, 0.1]), ["Key"])
    ax.text(0, 0, "Remark")
    figure.set_size_inches(11, 8)

    written = save_in_every_way(figure)
    for words in ("Left", "Centre", "Right", "Above", "Across", "Up", "nil", "Key", "Remark"):
        assert written[words] == 1
    assert ax.get_title("left") == "Left"
    assert ax.get_xlim() == (-0.25, 0.5)
    close(figure.get_size_inches(), [11, 8])


@pytest.mark.parametrize("name", PLOTS)
def test_a_plain_set_title_replaces_ours(name):
    figure = PLOTS[name]()
    ours = figure.axes[0].get_title("left").splitlines()[0]
    assert texts_in_svg(figure)[ours] == 1
    figure.axes[0].set_title("Figure 3")
    written = texts_in_svg(figure)
    assert (written[ours], written["Figure 3"]) == (0, 1)


@pytest.mark.parametrize("name", ["crowded map", "scree"])
def test_a_title_that_is_set_on_its_text_replaces_ours_in_a_copy(name):
    figure = pickle.loads(pickle.dumps(PLOTS[name]()))
    ax = figure.axes[0]
    ours = ax.get_title("left").splitlines()
    ax.title.set_text("Figure 4")
    written = texts_in_svg(figure)
    assert written["Figure 4"] == 1
    assert not any(written[line] for line in ours)


def test_the_title_of_the_users_own_axes_is_not_overprinted():
    ax = Figure().add_subplot(title="Panel B")
    crowded_map(ax=ax)
    assert (ax.get_title("left"), ax.get_title()) == ("", "Panel B")


def test_restyling_every_text_does_not_take_the_title_away():
    figure = juice().plot()
    title = figure.axes[0].get_title("left")
    for text in figure.findobj(Text):
        text.set(color="navy")
    assert texts_in_svg(figure)[title] == 1


def test_a_count_that_the_user_keeps_in_the_title_stays_true():
    figure = crowded_map()
    ax = figure.axes[0]
    n_before = len(ax.texts)
    ax.set_title("Wave 2: " + ax.get_title("left"), loc="left")
    resize(figure, 0.6)
    assert len(ax.texts) < n_before
    assert ax.get_title("left").startswith("Wave 2: ")
    assert ax.get_title("left").endswith(f"\n{96 - len(ax.texts)} of 96 labels are left off")


def test_the_saved_count_is_true_in_a_figure_that_is_drawn_only_once():
    figure = Figure((10, 8))  # without a layout engine, which would draw it twice
    ax = figure.add_subplot()
    crowded_map(ax=ax)
    figure.set_size_inches(5, 4)
    written = texts_in_svg(figure)
    assert written[f"{96 - len(ax.texts)} of 96 labels are left off"] == 1


@pytest.mark.parametrize("name", PLOTS)
def test_every_text_is_written_once_as_text_in_svg(name):
    figure = PLOTS[name]()
    written = texts_in_svg(figure)
    ax = figure.axes[0]
    texts = [*ax.texts, ax.xaxis.label]
    if ax.get_legend():
        texts += ax.get_legend().get_texts()
    if name in ("one dimension", "bars", "dots"):
        texts += ax.get_yticklabels()
    lines = Counter(line for text in texts for line in text.get_text().splitlines())
    ticks = Counter(text.get_text() for text in ax.get_xticklabels() + ax.get_yticklabels())
    assert len(lines) > 1
    for line, count in lines.items():
        assert count <= written[line] <= count + ticks[line]


def test_labels_are_text_in_pdf():
    pdf = io.BytesIO()
    with matplotlib.rc_context({"pdf.compression": 0, "pdf.use14corefonts": True}):
        juice().plot().savefig(pdf, format="pdf")
    assert pdf.getvalue().count(b"(Brand 3)") == 1


def test_a_label_has_a_light_halo():
    figure = juice().plot()
    ax = figure.axes[0]
    ax.set_facecolor("black")
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3]
    left, bottom, right, top = ax.texts[0].get_window_extent().extents.astype(int)
    is_light = pixels[bottom:top, left:right].min(axis=2) > 180
    assert is_light.mean() > 0.2


@pytest.mark.parametrize("factor", [1, 0.6, 1.5])
def test_each_kind_of_edit_to_a_label_lasts(factor):
    figure = crowded_map()
    ax = figure.axes[0]
    # The last labels are the first to be left off when room is short.
    reworded, restyled, moved, hidden, removed = list(ax.texts)[-5:]
    gone = [hidden.get_text(), removed.get_text()]
    reworded.set_text("Flagship")
    restyled.set(color="green", fontsize=13)
    moved.set_position((0.1, -0.1))
    hidden.set_visible(False)
    removed.remove()
    resize(figure, factor)

    written = save_in_every_way(figure)
    assert [written[text.get_text()] for text in (reworded, restyled, moved)] == [1, 1, 1]
    assert reworded.get_text() == "Flagship"
    assert (restyled.get_color(), restyled.get_fontsize()) == ("green", 13)
    assert moved.get_position() == (0.1, -0.1)
    assert [written[words] for words in gone] == [0, 0]

    hidden.set_visible(True)
    assert texts_in_svg(figure)[gone[0]] == 1


def test_saving_does_not_move_labels_that_have_room():
    figure = juice().plot()
    before = {text: text.get_position() for text in figure.axes[0].texts}
    figure.savefig(io.BytesIO(), format="png", dpi=300)
    texts_in_svg(figure)
    assert {text: text.get_position() for text in figure.axes[0].texts} == before


def test_a_label_makes_way_for_one_that_is_moved_onto_it():
    figure = juice().plot()
    first, second = figure.axes[0].texts[:2]
    second.set_position(first.get_position())
    figure.draw_without_rendering()
    assert first in figure.axes[0].texts
    assert not first.get_window_extent().overlaps(second.get_window_extent())


def test_an_edited_label_comes_back_after_a_zoom():
    figure = juice().plot()
    ax = figure.axes[0]
    limits = ax.get_xlim()
    ax.texts[0].set_text("Ours")
    ax.set_xlim(limits[1], limits[1] + 1)
    assert texts_in_svg(figure)["Ours"] == 0
    ax.set_xlim(limits)
    assert texts_in_svg(figure)["Ours"] == 1


def test_after_an_edit_to_all_labels_no_unedited_one_appears():
    figure = crowded_map(labels=True)
    ax = figure.axes[0]
    n_labels = len(ax.texts)
    for text in ax.texts:
        text.set_color("green")
    resize(figure, 2)
    assert [text.get_color() for text in ax.texts] == ["green"] * n_labels

    for text in list(ax.texts):
        text.remove()
    resize(figure, 0.9)
    assert not ax.texts


def test_after_one_edit_a_larger_figure_still_holds_more():
    figure = crowded_map(labels=True)
    ax = figure.axes[0]
    n_labels = len(ax.texts)
    ax.texts[0].set_color("green")
    resize(figure, 2)
    assert len(ax.texts) > n_labels


@pytest.mark.parametrize("name", ["one dimension", "bars", "dots"])
def test_the_name_of_a_row_can_be_reworded(name):
    figure = PLOTS[name]()
    ax = figure.axes[0]
    names = [text.get_text() for text in ax.get_yticklabels()]
    ax.get_yticklabels()[2].set_text("Reworded")
    assert save_in_every_way(figure)["Reworded"] == 1

    ax.set_yticks(ax.get_yticks()[1:4])
    figure.draw_without_rendering()
    assert [text.get_text() for text in ax.get_yticklabels()] == [names[1], "Reworded", names[3]]


def test_edits_last_through_a_pickle():
    figure = juice().plot()
    figure.axes[0].texts[0].set_text("Ours")
    copy = pickle.loads(pickle.dumps(figure))
    resize(copy, 1.2)
    assert texts_in_svg(copy)["Ours"] == 1
