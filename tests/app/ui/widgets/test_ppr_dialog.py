import pytest

from photic.app.ui.widgets.ppr_dialog import PprFields


@pytest.mark.parametrize(
    "details",
    [
        "Posterior, stimulus-dependent",
        "Posterior, stimulus-independent; limited to the train",
        "Posterior, stimulus-independent; outlasting the train",
        "Generalised; limited to the train",
        "Generalised; outlasting the train",
        "Activation of a pre-existing epileptogenic area",
        "Posterior; outlasting the train; Waltz type 3: the same with frontal spread",  # of an earlier release
    ],
)
def test_each_of_scores_classes_is_on_the_lists(qapp, details):
    fields = PprFields()
    fields.fill(f"{details}; a jerk")
    assert (fields.signs.text(), fields.details()) == ("a jerk", f"{details}; a jerk")
