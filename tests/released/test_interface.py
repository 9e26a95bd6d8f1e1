"""What a release offered is still there, and nothing becomes public by accident."""

import json
from pathlib import Path

import pytest
from released.record import examples, interface, public_class

import cormodels as cm

RECORDS = {p.stem: json.loads(p.read_text()) for p in Path(__file__).parent.glob("*.json")}


@pytest.fixture(scope="module")
def current():
    return interface()


@pytest.mark.parametrize("version", RECORDS)
def test_released_names_parameters_and_flags_remain(current, version):
    for name, parts in RECORDS[version].items():
        assert name in current
        now = {*current[name], *(part.partition(":")[2] for part in current[name])}
        now |= {part.partition("=")[0] for part in now}  # a required argument may gain a default
        # Spelling out the keywords that **options took is no break, even those that were needed.
        assert set(parts) - {"**options"} <= now, name
        added = [part for part in current[name] if part not in parts]
        required = [part for part in added if "=" not in part and "**" not in part]
        if "**options" in parts:
            required = [part for part in required if ":" in part]  # those that have a position
        assert " --" in name or not required, name


def test_this_versions_record_is_complete(current):
    """After adding a public name on purpose, run record.py."""
    assert current == RECORDS[cm.__version__]


@pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")
def test_every_public_class_has_an_example():
    classes = {v for v in map(vars(cm).get, cm.__all__) if isinstance(v, type)}
    assert {public_class(thing) for thing in examples()} == {
        c for c in classes if not issubclass(c, Exception)
    }
