"""`results.json`. It can be made again from the session, so trouble with it stops nothing."""

from pathlib import Path

from ..analysis.results import Results
from .disk import stand_ins
from .schema import RESULTS_FILE


def save_results(folder: Path, results: Results) -> str | None:
    """What to tell the user, if the file does not hold these results."""
    path = folder / RESULTS_FILE
    try:
        with stand_ins.saving(path) as temporary, temporary.open("w", encoding="utf-8") as file:
            file.writelines(results.json_parts())
    except OSError as error:
        stand_ins.discard(path)  # none is better than one that is out of date
        return f"{path} could not be written ({error.strerror}). It is made again with the session's report."
    return stand_ins.notice(path)
