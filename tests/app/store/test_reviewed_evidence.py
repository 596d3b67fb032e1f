"""PPRs and the sensitive range follow the review, and the log keeps the original marks."""

import shutil

import pytest

from photic.app import analyze, open_session
from tests.support.sessions import Bench, overlapping_screening


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """With a PPR marked in the upward train at 12 Hz."""
    folder = tmp_path_factory.mktemp("ppr") / "s"
    bench = Bench(overlapping_screening(), folder, coarse=True)
    bench.until_lit(12, flashes=30)
    bench.engine.conductor.mark_ppr()
    bench.run(2)
    bench.engine.conductor.go_on_after_ppr()
    bench.engine.conductor.resume()
    bench.finish()
    return folder


@pytest.fixture
def session(recorded, tmp_path):
    return open_session(shutil.copytree(recorded, tmp_path / "s"))


def test_a_moved_ppr_belongs_to_its_new_train_and_says_where_it_was(session):
    marked, train = session.study.course.pprs[0], session.study.blocks[1]
    assert (marked.timed_by, marked.duration_s, marked.outlasted) == ("key", None, None)
    session.reviewed(session.review.with_ppr_moved(1, train.onset_s + 1, train.end_s + 1))
    course = analyze(session.folder).session
    (ppr,) = course.pprs
    assert (ppr.frequency_hz, course.sensitive_range.low_hz, ppr.marked_s, ppr.outlasted) == (8, 8, marked.time_s, True)
    assert (ppr.latency_s, ppr.duration_s) == pytest.approx((1, 3), abs=0.01)


def test_the_range_follows_a_withdrawn_ppr_and_an_added_one(session):
    review = session.review.with_ppr_withdrawn(1, "A sneeze").with_ppr_added(session.study.blocks[-1].onset_s + 1)
    course = session.reviewed(review).study.course
    assert [(ppr.number, ppr.frequency_hz, ppr.marked_by) for ppr in course.pprs] == [(2, 16, "reviewer")]
    assert [(ppr.number, ppr.withdrawn) for ppr in course.withdrawn_pprs] == [(1, "A sneeze")]
    assert (course.sensitive_range.low_hz, course.sensitive_range.high_hz) == (None, 16)
    assert course.sensitive_range.reasons["low_hz"] == "the upward series was not completed"


def test_reading_options_do_not_lose_the_marks(session):
    assert [ppr.frequency_hz for ppr in analyze(session.folder, channels="O1=O1").session.pprs] == [12]


def test_a_ppr_placed_at_the_first_flash_belongs_to_that_train(session):
    review = session.review.with_ppr_moved(1, session.study.blocks[1].onset_s - 0.02)
    assert session.reviewed(review).study.course.pprs[0].frequency_hz == 8
