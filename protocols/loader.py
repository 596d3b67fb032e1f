"""Reading protocol files, with messages that a clinician can act on."""

import difflib
import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from .errors import InputError
from .model import Analysis, Light, Protocol, Step
from .text import read_typed

DEFAULT = "driving"
LIMIT_BYTES = 100_000
_FOLDER = Path(__file__).parent
_TABLES: dict[str, type[BaseModel]] = {"light": Light, "analysis": Analysis, "steps": Step}
_CHOICES = ("colour", "eyes", "series", "bands")
_NUMBERS = re.compile(r"(?m)^(\s*\w+\s*=\s*)(\[[\d\s.,;]*\]|\d+,\d+)(?=[ \t]*(?:#.*)?$)")


def built_in() -> dict[str, Path]:
    """The built-in protocols by name, the default first."""
    paths = sorted(_FOLDER.glob("*.toml"), key=lambda path: (path.stem != DEFAULT, path.stem))
    return {path.stem: path for path in paths}


def load(name_or_path: str | Path) -> Protocol:
    """A built-in protocol by its name, or a file by its path. Raises InputError."""
    return parse(source_text(name_or_path), origin=str(name_or_path))


def source_text(name_or_path: str | Path) -> str:
    """The protocol's TOML as written, unchecked."""
    path = built_in().get(str(name_or_path).lower(), Path(name_or_path))
    if not path.exists():
        raise InputError(f"{name_or_path}: no such protocol. Give a file's path or one of: {', '.join(built_in())}.")
    return read_typed(path, limit_bytes=LIMIT_BYTES)


def parse(text: str, *, origin: str) -> Protocol:
    """A checked protocol from TOML. `origin` is what an error message calls the text."""
    try:
        table = _lower_case(_parse_toml(_NUMBERS.sub(_decimal_points, text)))
        return Protocol.model_validate(table)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing, and a bad item leaves its list empty.
        problems = error.errors()
        unknown = [problem for problem in problems if problem["type"] == "extra_forbidden"]
        newer = [problem for problem in problems if problem["loc"] == ("format",) and not unknown]
        raise InputError(f"{origin}: {_explain((newer or unknown or problems)[0])}") from None
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        quoted = f": {text.splitlines()[int(line[1]) - 1].strip()[:80]!r}" if line else ""
        raise InputError(
            f"{origin}: {error}{quoted}. Write key = value, with text in quotes and lists as [4, 6.5, 8]."
        ) from None
    except RecursionError:
        raise InputError(f"{origin}: lists are nested too deeply. Write lists as [4, 6, 8].") from None
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _decimal_points(match: re.Match[str]) -> str:
    key, value = match.groups()
    if ";" in value or not value.startswith("["):
        return key + value.replace(",", ".").replace(";", ",")
    if re.search(r"\d,\d", value) and re.search(r",\s+\d", value):
        raise InputError(
            f"{key.strip()} {value} is ambiguous: a comma may be a decimal mark or a separator. "
            "Use decimal points and a space after each comma, as in [7.5, 10]."
        )
    return match[0]


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Word processors curl quotes and harden spaces; people write True, and put a title on the first line.
        text = text.translate(str.maketrans("“”„\u00a0", '""" '))
        text = re.sub(r"(?im)^[ \t]*covered[ \t]*=[ \t]*(?:true|false)\b", lambda match: match[0].lower(), text)
        return tomllib.loads(re.sub(r"\A(\s*)([^=\[#\s][^=\n]*\n)", r"\1# \2", text))


def _lower_case(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        lowered = {name.lower(): _lower_case(item, name.lower()) for name, item in value.items()}
        if len(lowered) < len(value):
            raise InputError(f"a key stands twice among {', '.join(value)}. Remove one.")
        return lowered
    if isinstance(value, list):
        return [_lower_case(item) for item in value]
    if key == "frequencies_hz":
        return [value]
    return value.strip().lower() if key in _CHOICES and isinstance(value, str) else value


def _explain(problem: Any) -> str:
    location = problem["loc"]
    names = [part for part in location if isinstance(part, str)]
    field = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)[1:]
    if problem["type"] == "value_error":
        return f"{field + ': ' if field else ''}{problem['ctx']['error']}."
    fields = (_TABLES[names[0]] if len(names) > 1 else Protocol).model_fields
    value = repr(problem["input"])[:80]
    if problem["type"] == "extra_forbidden":
        close = difflib.get_close_matches(names[-1], fields, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        return f"{field} = {value}: unknown key.{hint} Allowed: {', '.join(fields)}."
    allowed = fields[names[-1]].description
    if problem["type"] == "missing":
        return f"{field} is missing. Allowed: {allowed}."
    return f"{field} = {value} is not allowed. Allowed: {allowed}."
