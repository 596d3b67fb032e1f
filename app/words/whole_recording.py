"""What was searched for discharges, and the flags' counts with and without the lamp. No count shows an absence."""

from ..analysis.course import Course, Discharge, Tally
from ..analysis.results import Results
from ..analysis.spans import length_s
from ..analysis.watching import LONGEST_WHOLE_S
from ..quantities import counted
from .few_channels import few_channels_caution
from .lists import listed

_WATCH_MODES = {"stop": "set to stop the lamp", "warn": "set to warn only"}
_MOST_SPANS = 4


def watch_statement(results: Results) -> str:
    """What was looked at for discharges, and how little a missing flag means."""
    course, sites = results.session, results.session.watched_sites
    channels = counted(len(sites), "EEG channel")
    if len(sites) < 8:
        channels += f" ({', '.join(sites)})"
    if not sites:
        return "The EEG was not watched for discharges, because no channel has a known site."
    if course.watch in _WATCH_MODES:
        what = f"The watch for discharges ran during the session on {channels}, {_WATCH_MODES[course.watch]}."
    else:
        why = "This is an outside file." if course.watch is None else "The watch was off during the session."
        what = f"{why} Photic scanned {channels} for discharges afterwards, {_extent(course)}"
    counts = None if course.discharges else counts_line(course)  # with flags, the counts stand beside them
    limits = (
        "The watch looks for runs of spike-wave, not for single or focal spikes. It can miss a discharge and can flag "
        "what is none, so it does not replace reading the EEG. "
        "It has been tried on few patients, and never on a real discharge that flashes provoked."
    )
    return " ".join(filter(None, [what, counts, _marked(course), few_channels_caution(len(sites)), limits]))


def _extent(course: Course) -> str:
    if not course.scan or not (unscanned := course.scan.unscanned_s):
        return "over the whole recording."
    places = [f"{from_s:.0f} to {to_s:.0f} s" for from_s, to_s in unscanned[:_MOST_SPANS]]
    if n_more := len(unscanned) - len(places):
        places.append(f"{n_more} more")
    return (
        f"during and around the trains only, as the recording is longer than {LONGEST_WHOLE_S / 3600:g} hours. "
        f"Not scanned: {length_s(unscanned) / 60:.1f} min ({listed(places)}). "
        "To scan the rest, use --full or the button in review."
    )


def _marked(course: Course) -> str | None:
    periods = [f"{p.from_s:.0f} to {p.to_s:.0f} s" for p in course.hyperventilation if p.end_known]
    if not periods or len(periods) > _MOST_SPANS:
        return None
    return f"The notes mark hyperventilation from {listed(periods)}."


def counts_line(course: Course) -> str | None:
    if (scan := course.scan) is None:
        return None
    parts = [_tally("in trains", scan.trains)]
    if scan.hyperventilation:
        parts.append(_tally("in hyperventilation", scan.hyperventilation))
    parts.append(_tally("elsewhere", scan.elsewhere))
    sentences = [f"Flagged: {', '.join(parts)}."]
    if scan.unscanned_s and course.discharges:
        sentences.append(f"Another {length_s(scan.unscanned_s) / 60:.1f} min were not scanned.")
    for period in [period for period in course.hyperventilation if not period.end_known][:_MOST_SPANS]:
        sentences.append(
            f"No end is marked for the hyperventilation from {period.from_s:.0f} s; "
            f"it is counted to {period.to_s:.0f} s."
        )
    return " ".join(sentences)


def _tally(where: str, tally: Tally) -> str:
    dismissed = f"; {tally.n_dismissed} dismissed" if tally.n_dismissed else ""
    minutes = "under 0.1" if 0 < tally.minutes < 0.05 else f"{tally.minutes:.1f}"
    return f"{tally.n_flags} {where} ({minutes} min{dismissed})"


def away_flags(course: Course) -> list[tuple[int, Discharge]]:
    """With their numbers, the gravest first: the dismissed last, and otherwise the longest first."""
    flags = [(n, flag) for n, flag in enumerate(course.discharges, 1) if flag.away_from_lamp and not flag.ppr_numbers]
    return sorted(flags, key=lambda entry: (entry[1].decision == "dismissed", entry[1].onset_s - entry[1].end_s))


def where_away(flag: Discharge) -> str:
    return "in hyperventilation" if flag.during == "hyperventilation" else "away from the lamp"
