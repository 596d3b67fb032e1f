"""`session.json`, which never changes, and `review.json`, which holds what was decided afterwards."""

import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Literal, Self
from urllib.parse import quote, unquote_to_bytes

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ...drivers.channel_kinds import ChannelKind
from ...protocols.model import Analysis, Protocol
from ..analysis.course import Discharge, WatchMode

INFO_FILE, REVIEW_FILE, EVENTS_FILE = "session.json", "review.json", "events.jsonl"
EEG_FILE, RESULTS_FILE, REPORT_FILE = "eeg.bdf", "results.json", "report.pdf"
SCAN_FILE = "scan.json"
SESSION_FILES = (EEG_FILE, EVENTS_FILE, INFO_FILE, REVIEW_FILE, SCAN_FILE, RESULTS_FILE, REPORT_FILE)
FLASH_CHANNEL = "Photic"
LOST_TIME = "shows lost time"  # in an import's stored warning, the only record that it told of the gaps

Answer = Literal["no", "yes", "unknown"]
SAFETY_QUESTIONS = {
    "photosensitivity": "Known photosensitivity",
    "epilepsy": "Known epilepsy",
    "recent_seizure": "A recent seizure",
    "pregnancy": "Pregnancy",
}


def needs_newer_photic(error: ValidationError) -> bool:
    """Whether a stored file was refused for a later format's number, and not for damage."""
    return any(e["loc"] == ("format",) and isinstance(e["input"], int) and e["input"] > 1 for e in error.errors())


def stored_path(path: Path) -> str:
    """Absolute and percent-encoded, since a file's name need not be valid text."""
    return quote(os.fsencode(os.path.realpath(path)), safe="/\\: ")


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


class Subject(_Stored):
    code: str = ""
    name: str = ""
    born: str = ""
    sex: str = ""
    remarks: str = ""  # from an outside file's header


class Screening(_Stored):
    """With `--screened` the operator vouches for consent and questions whose answers are kept elsewhere."""

    consent: bool
    answers: dict[str, Answer] = {}
    approved_despite_risk: bool = False


class Devices(_Stored):
    source: str  # as specified
    source_name: str
    lamp: str = ""
    lamp_name: str = ""


class RigDelay(_Stored):
    """How much later the recording shows a flash than the lamp's time for it, from a check that passed."""

    delay_ms: float = Field(ge=-500, le=500)
    jitter_ms: float
    rate_hz: float  # the amplifier's, on which its filters' delay depends
    measured: datetime

    @property
    def notice(self) -> str:
        return (
            f"With no sync channel, the flash times are moved by {self.delay_ms:+.1f} ms: the delay that the check "
            f"of this amplifier and lamp found on {self.measured:%Y-%m-%d} (jitter {self.jitter_ms:.1f} ms)."
        )


class Impedances(_Stored):
    """Measured before the session."""

    measured: datetime
    kohm: dict[str, float | None]  # by the channel's label; None where the board gave no reading

    def listing(self, mapped: Mapping[str, str]) -> str:
        """`mapped` gives each site's channel by label or position. It overrules a board's default names."""
        labels = {str(n): label for n, label in enumerate(self.kohm, 1)} | {label.lower(): label for label in self.kohm}
        sites = {labels.get(name.lower()): site for site, name in mapped.items()}
        entries = []
        for number, (label, kohm) in enumerate(self.kohm.items(), 1):
            name = sites.get(label) or (f"channel {number}:" if label in mapped or label.isdecimal() else label)
            entries.append(f"{name} {'no reading' if kohm is None else f'{kohm:.1f}'}")
        return ", ".join(entries)


class Settings(_Stored):
    sites: dict[str, int]  # site -> channel number in eeg.bdf, from 0
    parietal: tuple[str, ...] = ()  # sites that the driving test may use beside the posterior ones
    labels: tuple[str, ...] = ()  # in full; eeg.bdf has room for 16 ASCII characters
    kinds: tuple[ChannelKind, ...] = ()  # of the same channels; eeg.bdf has no field for them
    inverted_channels: tuple[int, ...] = ()  # eeg.bdf holds these with the opposite sign to the amplifier's
    sync_channel: int | None = None
    rig_delay: RigDelay | None = None  # applied where there is no sync channel
    analysis: Analysis = Analysis()
    seed: int | None = None
    watch: WatchMode = "off"


class Continued(_Stored):
    """The interrupted session whose protocol this one goes on with."""

    folder: str  # its name
    started: datetime
    given: tuple[int, ...]  # the protocol's blocks, from 0, that were given whole before this session


class SessionInfo(_Stored):
    format: Literal[1] = 1
    software_version: str
    started: datetime | None
    subject: Subject = Subject()
    operator: str = ""
    screening: Screening | None = None
    protocol: Protocol | None = None  # None for an imported recording
    devices: Devices
    settings: Settings
    simulated: bool = False
    impedances: Impedances | None = None
    continues: Continued | None = None
    is_rig_check: bool = Field(default=False, exclude=True)  # at nobody, and never kept
    evidence: str | None = None  # how an imported recording's trains were found
    warnings: tuple[str, ...] = ()
    imported_from: tuple[str, ...] = ()  # see `stored_path`

    @property
    def imported_files(self) -> tuple[Path, ...]:
        return tuple(Path(os.fsdecode(unquote_to_bytes(stored))) for stored in self.imported_from)

    @property
    def test_name(self) -> str:
        """The protocol, or the file that the session was imported from."""
        return self.protocol.name if self.protocol else self.devices.source_name

    @property
    def when(self) -> str:
        return f"{self.started:%Y-%m-%d %H:%M}" if self.started else "date not stated"


class Exclusion(_Stored):
    from_s: float
    to_s: float
    reason: str


class Note(_Stored):
    time_s: float
    text: str


class PprChange(_Stored):
    """What a reviewer made of a mark. The mark itself stays as it was logged."""

    stretch: tuple[float, float] | None = None  # from and to; the same time twice where the end is not marked
    frequency_hz: float | None = None  # which of two trains provoked it
    withdrawn: str | None = None  # the reason


class AddedPpr(_Stored):
    """A reviewer's mark."""

    time_s: float
    end_s: float | None = None
    details: str = ""
    confirms_flag: bool = False  # so its times are the watch's


class MarkIdentity(_Stored):
    """Who first marked a PPR, and where. No decision changes either."""

    marked_by: Literal["operator", "reviewer"]
    time_s: float


class Review(_Stored):
    format: Literal[1] = 1
    excluded_blocks: dict[int, str] = {}  # block number -> reason
    excluded_stretches: tuple[Exclusion, ...] = ()
    ppr_details: dict[int, str] = {}  # by the PPR's number, from 1
    notes: tuple[Note, ...] = ()  # saved after the session's end
    added_pprs: tuple[AddedPpr, ...] = ()
    ppr_changes: dict[int, PprChange] = {}  # by the PPR's number
    dismissed_flags_s: tuple[float, ...] = ()  # a time within each
    confirmed_flags_s: tuple[float, ...] = ()  # the same, of those away from the lamp, which are no PPRs
    numbered_marks: dict[int, MarkIdentity] = {}  # what each number means; with none, the log's and then the added
    conclusion: str = ""
    subject: Subject | None = None  # corrected, or given to an imported recording

    def with_block_excluded(self, number: int, reason: str) -> Self:
        return self.model_copy(update={"excluded_blocks": self.excluded_blocks | {number: reason}})

    def with_block_restored(self, number: int) -> Self:
        kept = {other: reason for other, reason in self.excluded_blocks.items() if other != number}
        return self.model_copy(update={"excluded_blocks": kept})

    def with_stretch_excluded(self, stretch: Exclusion) -> Self:
        return self.model_copy(update={"excluded_stretches": (*self.excluded_stretches, stretch)})

    def with_stretch_restored(self, stretch: Exclusion) -> Self:
        kept = tuple(other for other in self.excluded_stretches if other != stretch)
        return self.model_copy(update={"excluded_stretches": kept})

    def with_ppr_details(self, number: int, details: str) -> Self:
        return self.model_copy(update={"ppr_details": self.ppr_details | {number: details}})

    def with_ppr_added(self, time_s: float, end_s: float | None = None, details: str = "") -> Self:
        added = AddedPpr(time_s=time_s, end_s=end_s, details=details)
        return self.model_copy(update={"added_pprs": (*self.added_pprs, added)})

    def with_ppr_moved(self, number: int, time_s: float, end_s: float | None = None) -> Self:
        """It then belongs to the train that it was moved to."""
        withdrawn = self._change(number).withdrawn
        return self._changed(number, PprChange(stretch=(time_s, end_s or time_s), withdrawn=withdrawn))

    def with_ppr_attributed(self, number: int, frequency_hz: float) -> Self:
        return self._changed(number, self._change(number).model_copy(update={"frequency_hz": frequency_hz}))

    def with_ppr_withdrawn(self, number: int, reason: str | None) -> Self:
        """With no reason, it stands again."""
        return self._changed(number, self._change(number).model_copy(update={"withdrawn": reason}))

    def with_flag_confirmed(self, flag: Discharge, details: str = "") -> Self:
        """It becomes a PPR, unless it is away from the lamp: then its details become a note."""
        if flag.decision == "confirmed":
            return self
        if flag.away_from_lamp:
            confirmed_s = (*self.confirmed_flags_s, (flag.onset_s + flag.end_s) / 2)
            review = self.model_copy(update={"confirmed_flags_s": confirmed_s})
            return review.with_note(flag.onset_s, details) if details else review
        added = AddedPpr(time_s=flag.onset_s, details=details, confirms_flag=True)
        return self.model_copy(update={"added_pprs": (*self.added_pprs, added)})

    def with_flag_dismissed(self, flag: Discharge) -> Self:
        """A PPR that was marked on it is withdrawn."""
        middle_s = (flag.onset_s + flag.end_s) / 2
        confirmed_s = tuple(at_s for at_s in self.confirmed_flags_s if not flag.onset_s <= at_s <= flag.end_s)
        dismissed_s = (*self.dismissed_flags_s, middle_s)
        review = self.model_copy(update={"dismissed_flags_s": dismissed_s, "confirmed_flags_s": confirmed_s})
        for number in flag.ppr_numbers:
            review = review.with_ppr_withdrawn(number, "Its flag was dismissed in review.")
        return review

    def _change(self, number: int) -> PprChange:
        return self.ppr_changes.get(number, PprChange())

    def _changed(self, number: int, change: PprChange) -> Self:
        return self.model_copy(update={"ppr_changes": self.ppr_changes | {number: change}})

    def with_note(self, time_s: float, text: str) -> Self:
        return self.model_copy(update={"notes": (*self.notes, Note(time_s=time_s, text=text))})

    def with_conclusion(self, text: str) -> Self:
        return self.model_copy(update={"conclusion": text})

    def with_subject(self, subject: Subject) -> Self:
        return self.model_copy(update={"subject": subject})
