"""What Photic remembers between runs. It holds nothing about any subject."""

import contextlib
from typing import Literal

from pydantic import BaseModel, ValidationError

from .locations import data_folder
from .safe_writing import replace_text


class Remembered(BaseModel):
    format: Literal[1] = 1
    protocol: str = "driving"
    source: str = "sim"
    lamp: str = "sim"
    operator: str = ""
    paper: Literal["a4", "letter"] = "a4"
    markers: bool = False
    # By the source's specification:
    channel_maps: dict[str, str] = {}
    units: dict[str, str] = {}
    sync_channels: dict[str, str] = {}


def load() -> Remembered:
    """Settings are a convenience: damaged ones give the defaults."""
    try:
        return Remembered.model_validate_json((data_folder() / "settings.json").read_bytes())
    except (OSError, ValidationError):
        return Remembered()


def save(**changes: object) -> None:
    with contextlib.suppress(OSError):
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        replace_text(data_folder() / "settings.json", load().model_copy(update=changes).model_dump_json(indent=1))


def remember_channels(source: str, channels: str) -> None:
    save(channel_maps=load().channel_maps | {source: channels})
