"""A pickle opens in its own version, and says what to do in any other."""

import copy
import pickle
import sys
from pathlib import Path

import pytest
from released.record import examples

import cormodels as cm

pytestmark = pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")


def test_a_pickle_of_another_version_is_refused_before_its_classes_are_looked_up():
    stamp = cm.__version__.encode()
    for thing in examples():
        saved = pickle.dumps(thing)
        assert (
            vars(pickle.loads(saved)).keys() == vars(copy.copy(thing)).keys() == vars(thing).keys()
        )
        other = saved.replace(stamp, b"9" * len(stamp)).replace(
            b"cormodels.models", b"cormodels.nought"
        )
        with pytest.raises(pickle.UnpicklingError, match=r"cormodels 99+, .* Refit the model"):
            pickle.loads(other)


@pytest.mark.parametrize(
    "path",
    [
        "bootstrap.Bootstrap", "bootstrap.Replicates", "cloud.Cloud", "cross_check.CrossCheck",
        "ca.model.CA", "ca.results.CAResults", "cancorr.model.CanCorr",
        "cancorr.results.CanCorrResults", "cancorr.significance.CorrTest",
        "conjoint.model.Conjoint", "conjoint.results.ConjointResults", "conjoint.ccm.CCMResults",
        "conjoint.holdout.Holdout", "conjoint.individual.IndividualResults",
        "conjoint.segments.Segments", "mca.model.MCA", "mca.results.MCAResults",
        "mca.joint.JointResults", "mca.subclouds.Subclouds",
    ],
)  # fmt: skip
def test_an_unstamped_pickle_is_refused(path):
    """Version 0.1.0 wrote: the class, a bare instance of it, and then its attributes."""
    module, _, name = f"cormodels.models.{path}".rpartition(".")
    with pytest.raises(pickle.UnpicklingError, match=r"cormodels 0\.1\.0, .* Refit the model"):
        pickle.loads(f"\x80\x02c{module}\n{name}\n)\x81}}b.".encode("latin1"))


def test_no_module_of_the_package_is_a_stand_in():
    ours = [module for name, module in sys.modules.items() if name.startswith("cormodels.")]
    assert ours and all(Path(module.__file__).is_file() for module in ours)


def test_a_model_without_data_is_still_a_type_error():
    with pytest.raises(TypeError, match=r"CA\(\) needs arguments"):
        cm.CA()


def test_the_names_that_a_pickled_table_holds_can_be_imported():
    from cormodels.tables.units import Origin, Units

    assert Origin.__module__ == Units.__module__ == "cormodels.tables.units"
