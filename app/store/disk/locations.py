"""Where Photic keeps sessions, protocols and settings, and what it calls them."""

import os
import re
from datetime import datetime
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Holds the sessions, the user's protocols and the settings."""
    return Path(os.environ.get("PHOTIC_HOME") or platformdirs.user_data_path("Photic", appauthor=False))


def sessions_folder() -> Path:
    return data_folder() / "sessions"


def protocols_folder() -> Path:
    return data_folder() / "protocols"


def safe_name(text: str) -> str:
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:40]


def new_session_folder(label: str) -> Path:
    stem = "_".join(filter(None, [f"{datetime.now():%Y-%m-%d_%H%M%S}", safe_name(label)]))
    folder, copies = sessions_folder() / stem, 1
    while folder.exists():
        copies += 1
        folder = sessions_folder() / f"{stem}_{copies}"
    return folder
