"""The manual's examples run, print what it shows, and draw the figures that it includes."""

import re
import runpy
from pathlib import Path

import pytest

import cormodels as cm

DOCS = Path(__file__).parents[1] / "docs"
EXAMPLES = runpy.run_path(DOCS / "examples.py")


@pytest.mark.filterwarnings("default::cormodels.CormodelsWarning")
@pytest.mark.parametrize("page", EXAMPLES["PAGES"], ids=lambda page: page.name)
def test_examples_give_the_output_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert EXAMPLES["with_real_output"](page) == text
    assert {image.name for image in tmp_path.glob("*.png")} == set(
        re.findall(r"images/(\S+\.png)\)", text)
    )


def test_the_reference_lists_every_public_name():
    reference = (DOCS / "api.md").read_text(encoding="utf-8")
    assert set(re.findall(r":: cormodels\.(\w+)", reference)) == {*cm.__all__, "sklearn"}
