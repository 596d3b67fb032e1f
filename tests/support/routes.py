"""A session's PPRs and sensitive range, as each route by which people learn of them gives them."""

import json

from photic.app import open_session
from photic.app.analysis.summary import summarize
from photic.app.export.formats import export
from photic.app.words.photosensitivity import finding_lines, range_lines

READING_OPTIONS = {"unit": {"unit": "uV"}, "channels": {"channels": "O2=O1"}, "rate": {"rate_hz": 256}}
EXPORTS = ("edf", "bdf", "bids")


def in_course(course):
    return _essence(course.model_dump(mode="json"))


def _essence(course):
    fields = ("number", "frequency_hz", "series", "candidates_hz")
    pprs = sorted(([ppr.get(field) for field in fields] for ppr in course["pprs"]), key=lambda ppr: ppr[0])
    return pprs, course.get("sensitive_range")


def by_every_route(session, reading, kind, scratch):
    """The trains are not analysed, since neither the PPRs nor the range depend on that."""
    results = summarize(session.study, [])
    words = " ".join(finding_lines(results))
    assert all(f"PPR {ppr.number} " in words for ppr in results.session.pprs)
    assert not results.session.pprs or all(line in words for line in range_lines(results.session))
    found = {"JSON": _essence(json.loads(results.to_json())["session"])}
    if session.study.blocks:
        found[reading] = in_course(open_session(session.folder, **READING_OPTIONS[reading]).study.course)
        export(session, kind, path := scratch / f"export.{kind}")
        exported = next(path.rglob("*_eeg.bdf")) if kind == "bids" else path
        found[kind] = in_course(open_session(exported).study.course)
    return found
