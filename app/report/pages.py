"""The report's words and tables, as the plain data that its template prints."""

from collections import Counter
from typing import NotRequired, TypedDict

from ..analysis.results import BlockResult, Results
from ..analysis.summary import mean_of
from ..durations import clock
from ..store.folder import Session
from ..store.schema import SAFETY_QUESTIONS
from . import ppr_text, published, text
from .block_page import BlockPage, Table, block_page, table
from .ppr_pages import Photosensitivity, has_findings
from .response_text import LOCKED_LEGEND
from .session_figures import flashed_band

_FIRST_PAGE_LINES = 8
_TRAIN_COLUMNS = (*text.COLUMNS[:6], "p corr.", "Resp. µV", "Asym. %", "Artef. %", *text.COLUMNS[7:])
_METHOD = (
    "A block is driven if the EEG at the posterior channels holds spectral lines at the flash rate and its "
    "harmonics, against the frequencies around them, with p < 0.01 (Hotelling's T² per harmonic, combined). "
    "p corr. is corrected across the session's blocks by Holm's method. Response is the amplitude of those lines "
    "above the background, averaged over the occipital channels. Asymmetry is (O2 − O1) as a share of the larger.",
    "The locked curve is the size of the EEG that keeps its phase to the flashes, over the tested harmonics and "
    "channels. The spectrum and the flash-locked average are of the occipital channels together; the average's "
    "noise is half the difference of odd and even flashes. At 1 to 3 Hz its largest peak from 40 to 300 ms is given "
    "where it repeats. A filled point of the resonance profile is a rate found driven from its trains together.",
    "The coefficients follow Dick (2013, 2017), from a Morlet wavelet transform at 256 Hz within 0.5 Hz of the "
    "flash rate. k_drive is the energy during the train over that in the baseline, with its 95 % interval. The "
    "wavelet also takes in nearby alpha, so k_drive can be below 1 in a driven block. k_hold is the EEG's driving "
    "curve where the light's falls through it, t_rise the time to its peak, and t_delay the time to half-way.",
    "Coherence follows Grinsted, Moore and Jevrejeva (2004). Contours mark p < 0.05 against 100 AR(1) surrogates, "
    "arrows the phase (right: in phase; down: the EEG lags), white the cone of influence, and grey where the light "
    "has no power. Joint recurrence uses dimension 3, delay 5 samples and a recurrence rate of 5 %. Band shares "
    "follow Ding and others (2011), after a 0.5 to 70 Hz band-pass and with mains removed.",
)


class EnergyTable(Table):
    note: str


class PublishedTable(Table):
    title: str


class ReportData(TypedDict):
    """What report.typ reads as JSON. The last three are added when the PDF is written."""

    simulated: bool
    running: str  # the header of each page
    notice: str
    facts: list[tuple[str, str]]
    trains: Table
    legend: str
    events: list[str]
    quality: str
    conclusion: str
    blocks: list[BlockPage]
    log: list[str]
    bands: Table
    energy: EnergyTable
    published: list[PublishedTable]
    caution: str
    method: list[str]
    photosensitivity: NotRequired[Photosensitivity]
    scalp_map: NotRequired[bool]
    paper: NotRequired[str]


def report_data(session: Session, results: Results) -> ReportData:
    """Events that do not fit on page one move to the log after the blocks."""
    review = session.review
    events, log = _events(session, results), text.notes(results)
    room = max(_FIRST_PAGE_LINES, 14 if has_findings(results.session) else 28 - len(results.blocks))
    if len(events) > room:
        events, log = (
            [*events[: room - 1], f"{len(events) - room + 1} more entries stand after the blocks."],
            events[room - 1 :] + log,
        )
    return {
        "simulated": results.session.simulated,
        "running": " · ".join(filter(None, [session.subject.code[:40], session.info.when])),
        "notice": results.notice,
        "facts": _facts(session, results),
        "trains": table(_TRAIN_COLUMNS, [_train_row(block) for block in results.blocks]),
        "legend": f"{text.NONE} cannot be computed; the block's page says why. {text.BRACKETS} {LOCKED_LEGEND}",
        "events": events,
        "quality": _impedances(session) + _quality(results),
        "conclusion": review.conclusion,
        "blocks": [block_page(block) for block in results.blocks],
        "log": log,
        "bands": table(
            ("Flash rates", "Blocks", "Driven", "k_drive", "k_hold", "t_rise s"),
            [
                [b.band, str(b.n_blocks), str(b.n_driven), *map(text.number, (b.k_drive, b.k_hold, b.t_rise_s))]
                for b in results.bands
            ],
        ),
        "energy": _energy_table(results),
        "published": [PublishedTable(title=title, head=head, rows=rows) for title, head, rows in published.TABLES],
        "caution": published.CAUTION,
        "method": [*_METHOD, f"Analysed with Photic {results.software_version}. {results.notice}"],
    }


def _events(session: Session, results: Results) -> list[str]:
    """Without what the report's opening says."""
    others = text.other_events(session, results)
    if has_findings(results.session):
        return others
    return [*ppr_text.finding_lines(results), *others] or [text.uneventful(results)]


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
            ("Protocol", f"trains taken from {results.session.evidence}"),
            ("Lamp", "not stated in the file"),
        ]
    light = info.protocol.light
    strength = f"{light.energy_j:g} J" if light.energy_j else f"{light.intensity_percent} %, {light.pulse_ms:g} ms"
    if info.devices.lamp.lower().startswith("trigger"):
        strength = "set on the lamp itself"
    conditions = dict.fromkeys(ppr_text.eye_condition(step.eyes) for step in info.protocol.steps)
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


def _train_row(block: BlockResult) -> list[str]:
    cells = text.block_row(block)
    extra = [text.percent(block.asymmetry, "+"), text.percent(block.artefact_share)]
    return [*cells[:6], text.p_value(block.p_corrected), cells[6], *extra, *cells[7:]]


def _impedances(session: Session) -> str:
    impedances, settings = session.info.impedances, session.info.settings
    if impedances is None:
        return ""
    listing = impedances.listing({site: settings.labels[number] for site, number in settings.sites.items()})
    return f"Electrode impedance in kΩ, measured {impedances.measured:%Y-%m-%d %H:%M}: {listing}. "


def _quality(results: Results) -> str:
    if not results.blocks:
        return "No train was delivered."
    faults = Counter(fault for block in results.blocks for fault in block.artefacts)
    seen = ", ".join(f"{fault} in {count}" for fault, count in faults.items())
    share = mean_of(block.artefact_share for block in results.blocks)
    unassessed = sum(block.verdict == "not assessable" for block in results.blocks)
    return (
        f"Artefact takes {text.percent(share)} % of the trains' time at the occipital channels"
        + (f" ({seen} of {len(results.blocks)} blocks)" if seen else "")
        + f". Blocks not assessable: {unassessed}."
    )


def _energy_table(results: Results) -> EnergyTable:
    rows, reasons = [], dict[str, None]()
    for block in results.blocks:
        site, name = text.leading_site(block), flashed_band(block)
        if block.band_energy and name and site in block.band_energy.channels:
            band = block.band_energy.channels[site].bands[name]
            reasons |= dict.fromkeys(band.reasons.values())
            energies = (text.number(energy, 1) for energy in (band.me_rest, band.me_train))
            shares = map(text.percent, (band.share_rest, band.share_train))
            rows.append(
                [
                    str(block.number),
                    f"{block.frequency_hz:g}",
                    site,
                    name,
                    *energies,
                    *shares,
                    text.p_value(band.p_value),
                ]
            )
    note = f"{text.NONE} cannot be computed: {'; '.join(reasons)}." if reasons else ""
    head = ("#", "Rate Hz", "Site", "Band", "Rest µV²", "Train µV²", "Rest %", "Train %", "p")
    return EnergyTable(head=head, rows=rows, note=note)
