"""The report's body: its facts, findings and tables, as the plain data that report.typ prints."""

from collections import Counter
from typing import TypedDict

from ..analysis.results import Results
from ..analysis.summary import mean_of, nominal_hz
from ..quantities import clock
from ..store.folder import Session
from ..store.schema import SAFETY_QUESTIONS
from ..words import photosensitivity
from ..words.findings import Topic, session_notes, topics
from ..words.numbers import percent
from ..words.tables import Table, rates_table, train_notes, trains_table

_MOST_LINES_OF_A_TOPIC = 5
_METHOD = (
    "A train is driven if the EEG at the posterior channels holds spectral lines at the flash rate and its "
    "harmonics, against the frequencies around them (Hotelling's T² for each harmonic, combined). A rate's verdict "
    "combines its trains by Fisher's method. One side, or one rate, is called clearly larger only where the 95 % "
    "intervals lie apart. At 1 to 3 Hz the largest peak of the flash-locked average from 40 to 300 ms is given "
    "where it repeats.",
    "The latency is the delay with which the phases of the harmonics at all rates agree best. A signal that the lamp's "
    "pick-up or the eye explains gets no verdict; those checks were tried only on made-up signals added to real EEG.",
    "The coefficients follow Dick (2013, 2017), from a Morlet wavelet transform at 256 Hz within 0.5 Hz of the "
    "flash rate. The wavelet also takes in nearby alpha, so the energy gain can be below 1 in a driven train.",
)


class PrintedTopic(TypedDict):
    name: str
    lines: list[str]


class ReportData(TypedDict):
    """The words that report.typ reads as JSON."""

    simulated: bool
    running: str  # the header of each page
    notice: str
    facts: list[tuple[str, str]]
    findings: list[PrintedTopic]
    further_findings: list[str]  # those for which page one has no room
    has_profile: bool
    rates: Table
    conclusion: str
    trains: Table
    train_notes: list[str]
    quality: str
    notes: list[str]
    method: list[str]


def report_data(session: Session, results: Results) -> ReportData:
    found = topics(session, results)
    if not (results.session.pprs or results.session.discharges) and (marks := photosensitivity.finding_lines(results)):
        found.insert(0, Topic("Sensitivity", marks))  # with a PPR or a flag, the opening box has them
    return {
        "simulated": results.session.simulated,
        "running": " · ".join(filter(None, [session.subject.code[:40], session.info.when])),
        "notice": results.notice,
        "facts": _facts(session, results),
        "findings": [_on_page_one(topic) for topic in found],
        "further_findings": [line for topic in found for line in topic.lines[_MOST_LINES_OF_A_TOPIC:]],
        "has_profile": any(point.driven is not None for point in results.resonance_profile),
        "rates": rates_table(results),
        "conclusion": session.review.conclusion,
        "trains": trains_table(results, is_wide=True),
        "train_notes": train_notes(session, results),
        "quality": _impedances(session) + _quality(results),
        "notes": session_notes(results.session),
        "method": [*(_METHOD if results.blocks else ()), f"Analysed with Photic {results.software_version}."],
    }


def _on_page_one(topic: Topic) -> PrintedTopic:
    lines = list(topic.lines[:_MOST_LINES_OF_A_TOPIC])
    if n_more := len(topic.lines) - len(lines):
        lines.append(f"Under “Further findings”: {n_more} more.")
    return {"name": topic.name, "lines": lines}


def _facts(session: Session, results: Results) -> list[tuple[str, str]]:
    info, recording = session.info, session.unreviewed.recording
    who = session.subject
    subject = [who.code, who.name, who.sex, who.born and f"born {who.born}", who.remarks]
    facts = [
        ("Subject", ", ".join(filter(None, subject)) or "not stated"),
        ("Recorded", f"{info.when}, {clock(results.duration_s)} (min:s), {results.session.status}"),
        ("Operator", info.operator or "not stated"),
        ("Amplifier" if info.protocol else "File", f"{info.devices.source_name}, {recording.rate_hz:g} Hz"),
    ]
    if info.protocol is None:
        return [
            *facts,
            ("Protocol", f"{_given(results)}trains taken from {results.session.evidence}"),
            ("Lamp", "not stated in the file"),
        ]
    light = info.protocol.light
    strength = f"{light.energy_j:g} J" if light.energy_j else f"{light.intensity_percent} %, {light.pulse_ms:g} ms"
    if info.devices.lamp.lower().startswith("trigger"):
        strength = "set on the lamp itself"
    conditions = dict.fromkeys(photosensitivity.eye_condition(step.eyes) for step in info.protocol.steps)
    facts += [
        ("Protocol", f"{info.protocol.name}; {', '.join(conditions)}"),
        ("Lamp", f"{info.devices.lamp_name}; {light.colour}, {strength}, at {light.distance_cm:g} cm"),
    ]
    if screening := info.screening:
        raised = [f"{SAFETY_QUESTIONS.get(key, key).lower()}: {a}" for key, a in screening.answers.items() if a != "no"]
        answers = "; ".join(raised) or (
            "all safety questions answered no" if screening.answers else "screened by the operator"
        )
        facts.append(("Safety", f"{'consent given' if screening.consent else 'no consent recorded'}; {answers}"))
    return facts


def _given(results: Results) -> str:
    """An outside file has no protocol to say how much was tested."""
    if not (rates_hz := [nominal_hz(block.frequency_hz) for block in results.blocks]):
        return ""
    span = " to ".join(f"{hz:g}" for hz in sorted({min(rates_hz), max(rates_hz)}))
    eyes = (photosensitivity.eye_condition(block.eyes or "not stated") for block in results.blocks)
    return f"{span} Hz, {', '.join(dict.fromkeys(eyes))}; "


def _impedances(session: Session) -> str:
    impedances, settings = session.info.impedances, session.info.settings
    if impedances is None:
        return ""
    listing = impedances.listing({site: settings.labels[number] for site, number in settings.sites.items()})
    return f"Electrode impedance in kΩ, measured {impedances.measured:%Y-%m-%d %H:%M}: {listing}. "


def _quality(results: Results) -> str:
    if not results.blocks:
        return ""
    faults = Counter(fault for block in results.blocks for fault in block.artefacts)
    seen = ", ".join(f"{fault} in {count}" for fault, count in faults.items())
    share = mean_of(block.artefact_share for block in results.blocks)
    return (
        f"Artefact takes {percent(share)} % of the trains' time at the occipital channels"
        + (f" ({seen} of {len(results.blocks)} trains)" if seen else "")
        + "."
    )
