"""Lines of TOML, in which the export's text stays text."""

import json
import re

Value = str | float | list["Value"] | dict[str, "Value"]


def setting(key: str, value: Value, note: str = "", *, within: str = "") -> str:
    """`within` is the dotted path of the table that holds the key."""
    line = f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else toml(key)} = {toml(value)}"
    line = f"{within}.{line}" if within else line
    return f"{line}  {comment(note)}" if note else line


def guess(key: str, value: Value, note: str = "", *, within: str = "") -> str:
    return setting(key, value, f"GUESS: {note}" if note else "GUESS", within=within)


def todo(text: str) -> str:
    return comment(f"TODO: {text}")


def comment(text: str) -> str:
    return f"# {_visible(text)}"


def toml(value: Value) -> str:
    if isinstance(value, str):
        return _visible(json.dumps(value, ensure_ascii=False))
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(setting(key, item) for key, item in value.items())} }}"
    return str(value).lower() if isinstance(value, bool) else f"{value:.10g}"


def _visible(text: str) -> str:
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08X}" for letter in text)
