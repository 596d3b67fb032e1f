"""Analysing a cohort's recordings on all cores, keeping each outcome so that a run can be resumed."""

import hashlib
import multiprocessing
import os
import signal
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ...drivers.files.companions import with_companions
from ...protocols.errors import InputError
from ..analysis.blocks.block import analyze_block
from ..analysis.pipeline import OnProgress
from ..analysis.remarks import block_remarks
from ..analysis.results import BlockResult, Latency, Results
from ..analysis.summary import summarize
from ..api import open_session
from ..store.disk.safe_writing import replace_text
from ..store.folder import Session
from ..store.schema import REPORT_FILE, RESULTS_FILE
from ..version import software_version
from ..words import origin
from .statistics import LATENCIES, BlockValues, Member, block_values
from .table import Listed


class SurveyedTrain(BaseModel):
    frequency_hz: float
    onset_s: float
    duration_s: float
    verdict: str
    p_value: float | None
    remarks: str


class Outcome(BaseModel):
    """What one recording gave, or the `problem` that keeps it out of the cohort."""

    subject: str = ""  # the session's own code
    blocks: list[BlockValues] = []
    trains: list[SurveyedTrain] = []
    latency: Latency | None = None
    latency_remark: str = ""
    evidence: str | None = None
    n_flags: int | None = None
    n_flags_in_trains: int | None = None
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    problem: str | None = None


def analyse_all(listed: Sequence[Listed], cache: Path, progress: OnProgress) -> list[Outcome]:
    """An outcome for each entry, in order. Works in other processes, and reuses what the folder `cache` holds."""
    files = [cache / f"{_fingerprint(entry)}.json" for entry in listed]
    outcomes = {index: kept for index, file in enumerate(files) if (kept := _kept(file))}
    workers = os.cpu_count() or 1
    while waiting := [index for index in range(len(listed)) if index not in outcomes]:
        pool = ProcessPoolExecutor(min(workers, len(waiting)), multiprocessing.get_context("spawn"), _ignore_ctrl_c)
        try:
            futures = {pool.submit(_analyse, listed[index], files[index]): index for index in waiting}
            for future in as_completed(futures):
                outcomes[futures[future]] = future.result()
                progress(len(outcomes), len(listed))
        except BrokenProcessPool:  # a reader crashed; one at a time shows on which file
            if workers == 1:
                culprit = next(index for index in waiting if index not in outcomes and not files[index].exists())
                outcomes[culprit] = Outcome(problem="Reading it crashed the program. Export it again as EDF.")
            workers = 1
        finally:
            pool.shutdown(cancel_futures=True)
    return [outcomes[index] for index in range(len(listed))]


def members(listed: Sequence[Listed], outcomes: Sequence[Outcome]) -> list[Member]:
    """A person is the table's subject, else the session's, else the recording itself."""
    found = []
    groups: dict[str, tuple[str, str]] = {}
    for entry, outcome in zip(listed, outcomes, strict=True):
        if outcome.problem is None:
            person = entry.subject or outcome.subject or str(entry.path)
            person, group = groups.setdefault(person.casefold(), (person, entry.group))
            if group != entry.group:
                raise InputError(
                    f"{entry.origin}: {person} is in both {group} and {entry.group}, but the test needs separate "
                    "people. Correct the group, or give each person a code of their own in a subject column."
                )
            whole = {LATENCIES[latency.delay_known]: latency.ms} if (latency := outcome.latency) else {}
            found.append(Member(person, group, outcome.blocks, whole))
    return found


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _fingerprint(entry: Listed) -> str:
    """Changes with anything that could change the result: the files, the options, or Photic."""
    files = [entry.events] if entry.events else []
    if entry.path.is_dir():
        files += [path for path in entry.path.iterdir() if path.name not in (RESULTS_FILE, REPORT_FILE)]
    else:
        files += with_companions(entry.path)
    states = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in sorted(files) if path.exists()]
    options = (str(entry.path), entry.channels, entry.unit, entry.rate_hz, str(entry.events), entry.flashes)
    return hashlib.sha256(repr((software_version(), options, states)).encode()).hexdigest()[:24]


def _kept(file: Path) -> Outcome | None:
    try:
        return Outcome.model_validate_json(file.read_bytes())
    except (OSError, ValidationError):
        return None


def _analyse(entry: Listed, file: Path) -> Outcome:
    try:
        session = open_session(
            entry.path,
            channels=entry.channels,
            unit=entry.unit,
            rate_hz=entry.rate_hz,
            events=entry.events,
            flashes=entry.flashes,
        )
        study = session.study
        results = summarize(study, [analyze_block(study, n + 1, brief=True) for n in range(len(study.blocks))])
    except Exception as error:  # one bad file must not end the run
        return Outcome(
            problem=str(error) if isinstance(error, InputError | OSError) else f"It could not be analysed ({error!r})."
        )
    course, blocks = study.course, block_values(results)
    outcome = Outcome(
        subject=_own_code(session),
        blocks=blocks,
        trains=[_surveyed(block) for block in results.blocks],
        latency=results.latency,
        latency_remark=" ".join(origin.latency_lines(results)),
        evidence=course.evidence,
        n_flags=len(course.discharges),
        n_flags_in_trains=sum(flag.during == "train" for flag in course.discharges),
        simulated=course.simulated,
        warnings=(*course.warnings, *_origin_warnings(results)),
        problem=None if blocks else "It has no whole train that can be assessed.",
    )
    replace_text(file, outcome.model_dump_json())
    return outcome


def _origin_warnings(results: Results) -> list[str]:
    lines = origin.origin_lines(results.resonance_profile)
    return [*lines, "Its sizes and times at those rates are left out of the groups."] if lines else []


def _own_code(session: Session) -> str:
    """The code in an outside file's header is not used: anonymised archives give everyone the same one."""
    return session.subject.code if session.info.protocol or session.review.subject else ""


def _surveyed(block: BlockResult) -> SurveyedTrain:
    return SurveyedTrain(
        frequency_hz=block.frequency_hz,
        onset_s=block.onset_s,
        duration_s=block.duration_s,
        verdict=origin.train_verdict(block),
        p_value=block.p_value,
        remarks=" ".join(block_remarks(block)),
    )
