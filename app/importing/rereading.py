"""A session read with options. They change how its samples are read; its protocol, log and review hold."""

from collections.abc import Sequence
from dataclasses import replace

from ...drivers.channels import find_channel, kinds_of
from ...drivers.files.recording import Recording
from ..analysis.study import Block, parietal_sites
from ..store.event_log import Ledger
from ..store.events import BlockImported, Event, SessionEnded
from ..store.folder import Session, session_of
from ..store.scan_file import decided_flags
from ..store.schema import EEG_FILE, stored_path
from ..store.stretching import stretched
from .broken_time import join_warnings
from .recordings import Reading, as_planned, prepared, with_checked_unit
from .technicians_notes import kept_annotations, notes_to_export
from .trains import find_trains

_CLOCK_ERROR = 0.01


def reread(session: Session, reading: Reading) -> Session:
    """A session with no folder; the one on disk stays as it is."""
    assert session.folder is not None
    stored, info = session.unreviewed.recording, session.info
    mapping = reading.channels or {site: stored.channels[n].label for site, n in info.settings.sites.items()}
    named = replace(stored, name=str(session.folder / EEG_FILE), warnings=())
    recording, sites = prepared(named, replace(reading, channels=mapping))
    reading = reading.at_rate(recording.rate_hz)
    factor = stored.rate_hz / recording.rate_hz
    log, review = stretched(session.log, factor), stretched(session.review, factor)
    blocks = stretched(session.unreviewed.blocks, factor)
    warnings, evidence = [*stored.warnings, *recording.warnings], info.evidence
    table_notes = kept_annotations(reading.events.annotations if reading.events else ())
    if reading.events or reading.flashes:
        found = find_trains(recording, recording.annotations, reading.events, flashes=reading.flashes)
        blocks, evidence = tuple(as_planned(block, blocks) for block in found.blocks), found.evidence
        log = _with_trains(log, blocks, table_notes)
        review = review.model_copy(update={"excluded_blocks": {}})  # they number the trains that were replaced
        warnings += [*found.warnings, *(join_warnings(recording, has_table=True) if reading.events else ())]
    elif factor != 1:
        warnings += _rate_warnings(blocks, recording)
    recording, unit_warnings = with_checked_unit(recording, sites, blocks)
    settings = {
        "sites": sites,
        "parietal": parietal_sites(reading.channels) if reading.channels else info.settings.parietal,
        "labels": tuple(channel.label for channel in recording.channels),
        "kinds": kinds_of(recording.channels, sites),
        "sync_channel": find_channel(recording.channels, reading.sync) if reading.sync else info.settings.sync_channel,
    }
    tables = map(stored_path, reading.events.files if reading.events else ())
    info = info.model_copy(
        update={
            "settings": info.settings.model_copy(update=settings),
            "evidence": evidence,
            "warnings": tuple(dict.fromkeys([*info.warnings, *warnings, *unit_warnings])),
            "imported_from": (*info.imported_from, *tables),
        }
    )
    ledger = Ledger.of(log)
    ledger.close_block(recording.duration_s)
    decided = stretched(decided_flags(session.study.course.discharges), factor)
    again = session_of(info, recording, ledger, review, decided)
    return replace(
        again,
        file_notes=(*again.file_notes, *notes_to_export(table_notes)),
        review_warnings=session.review_warnings,
        read_from=session.folder,
    )


def _with_trains(log: Sequence[Event], blocks: Sequence[Block], notes: Sequence[Event]) -> tuple[Event, ...]:
    first, *others = blocks
    return (
        *(event for event in log if not isinstance(event, SessionEnded)),
        BlockImported(t=first.onset_s, block=first, replaces_earlier=True),
        *(BlockImported(t=block.onset_s, block=block) for block in others),
        *notes,
        *(event for event in log if isinstance(event, SessionEnded)),
    )


def _rate_warnings(blocks: Sequence[Block], recording: Recording) -> list[str]:
    for block in blocks:
        if abs(block.axis_hz / block.frequency_hz - 1) > _CLOCK_ERROR:
            return [
                f"Read at {recording.rate_hz:g} Hz, the flashes of the {block.frequency_hz:g} Hz train come at "
                f"{block.axis_hz:.2f} Hz. The trains keep their stated rates. Check --rate, or take the rates from "
                "the flashes with --flashes Photic."
            ]
    return []
