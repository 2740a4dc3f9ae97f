"""Reads and writes the files of settings and of checks."""

import json
from collections import Counter
from pathlib import Path
from typing import Any, Final

import yaml

from ..protocol import BadValueError, quote

MOST_BYTES: Final = 1_000_000
MOST_REPORT_BYTES: Final = 20_000_000
MOST_LEVELS: Final = 5
MOST_ALIASES: Final = 20
MOST_ITEMS: Final = 10_000


class _Loader(yaml.BaseLoader):
    """Reads every value as text, so that 18:00 is no number, and refuses a repeated name."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        names = Counter(key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode))
        for name, count in names.items():
            if count > 1:
                raise BadValueError("setting_twice", setting=quote(name))
        return super().construct_mapping(node, deep)


def _unusable(path: Path, cause: object) -> BadValueError:
    return BadValueError("unusable_file", path=path, cause=cause)


def _check_limits(path: Path, data: bytes) -> None:
    """Go through the text without building anything. An alias counts as what it stands for."""
    aliases = size = 0
    opened: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    for items, event in enumerate(yaml.parse(data, _Loader)):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, size))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, size_before = opened.pop()
            size += 1
            sizes[anchor] = size - size_before
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = len(event.value) + 1
            size += sizes[event.anchor]
        elif isinstance(event, yaml.AliasEvent):
            aliases, size = aliases + 1, size + sizes.get(event.anchor, 0)
        for count, limit, what in (
            (len(opened), MOST_LEVELS, "levels of nesting"),
            (aliases, MOST_ALIASES, "aliases"),
            (items, MOST_ITEMS, "items"),
            (size, MOST_BYTES, "characters once its aliases are written out"),
        ):
            if count > limit:
                raise _unusable(path, f"it has more than {limit} {what}")


def _bytes_of(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise _unusable(path, error.strerror) from None
    if len(data) > most_bytes:
        raise _unusable(path, f"it is larger than {most_bytes // 1_000_000} MB")
    return data


def read_json(path: Path) -> Any:
    """Return what a JSON file holds."""
    data = _bytes_of(path, MOST_REPORT_BYTES)
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        raise _unusable(path, f"it is not JSON, near line {error.lineno}") from None
    except RecursionError:
        raise _unusable(path, "it is nested too deeply") from None
    except ValueError as error:
        raise _unusable(path, f"it is not JSON: {error}") from None


def read(path: Path) -> object:
    """Return what a YAML or JSON file holds, with every value as text."""
    if not (data := _bytes_of(path, MOST_BYTES)).strip():
        raise _unusable(path, "it is empty")
    try:
        _check_limits(path, data)
        return yaml.load(data, _Loader)
    except BadValueError:
        raise
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        raise _unusable(
            path, f"near line {mark.line + 1 if mark else 1}: {error.problem}"
        ) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        cause = str(error).partition("\n")[0]
        raise _unusable(path, f"it is not YAML or JSON in UTF-8 or UTF-16: {cause}") from None


def render(document: dict[str, Any], *, as_json: bool) -> str:
    """Return exported settings as text."""
    if as_json:
        return json.dumps(document, indent=2) + "\n"
    return yaml.safe_dump(document, sort_keys=False)


def write(path: Path, text: str) -> None:
    """Replace a file whole, or leave it as it was."""
    try:
        if path.exists() and not path.is_file():
            raise _unusable(path, "it is not a regular file")
        real = path.resolve()
        unfinished = real.with_name(f".{real.name}.part")
        try:
            unfinished.write_text(text, encoding="utf-8")
            unfinished.replace(real)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise _unusable(path, error.strerror) from None
