"""How many dimensions are kept, and what is said of ties and of wrong requests."""

import numpy as np
import pytest

import cormodels as cm
from cormodels.notices import notice_of
from cormodels.phrasing import for_command
from cormodels.results.dimensions import chosen_dimensions, kept_dimensions

VALUES = np.array([0.9, 0.5, 0.5, 0.1])


def test_a_tie_is_a_warning_or_a_note_if_it_reaches_the_kept_dimensions():
    assert kept_dimensions(1, VALUES) == (1, [])

    with pytest.warns(cm.DesignWarning, match="Dimensions 2 to 3 are tied") as caught:
        assert kept_dimensions(2, VALUES) == (2, [])
    notice = notice_of(caught[0].message)
    assert notice.code == "tied-dimensions" and notice.place == (2, 3)

    assert kept_dimensions(None, VALUES, warn_to=1) == (4, [notice.text])


def test_the_advice_on_a_dimension_that_was_not_kept_has_a_wording_for_the_command():
    with pytest.raises(ValueError, match="a larger n_dims") as caught:
        chosen_dimensions((1, 3), available=2)
    assert for_command(caught.value.args[0]).endswith("a larger --n-dims.")
