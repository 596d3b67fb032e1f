"""`results.json`."""

from pathlib import Path

from ..analysis.results import Results
from .safe_writing import replacing
from .schema import RESULTS_FILE


def save_results(folder: Path, results: Results) -> None:
    with replacing(folder / RESULTS_FILE) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.writelines(results.json_parts())
