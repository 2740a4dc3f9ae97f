"""Settings files, however they were saved or edited."""

import json
import re
from pathlib import Path
from typing import Any, Final

import yaml

from ..protocol import BadValueError, quote

MOST_BYTES: Final = 1_000_000
MOST_LEVELS: Final = 5
MOST_ALIASES: Final = 20
MOST_ITEMS: Final = 10_000

# What word processors and web pages put in place of plain characters.
_TYPOGRAPHY: Final = str.maketrans("\u201c\u201d\u201e\u2018\u2019\u00a0", '"""\'\' ')
# A comment as JSON editors allow it, or the fence around text copied from a page.
_FOREIGN_COMMENT: Final = re.compile(r"^ *(//|```)", re.MULTILINE)


class _Loader(yaml.BaseLoader):
    """Reads every value as text, so that 18:00 is no number, and refuses a repeated name."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        names = [key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
        for name in names:
            if names.count(name) > 1:
                raise BadValueError("setting_twice", setting=quote(name))
        return super().construct_mapping(node, deep)


def _unusable(path: Path, cause: object) -> BadValueError:
    return BadValueError("unusable_file", path=path, cause=cause)


def _check_limits(path: Path, text: str) -> None:
    """Go through the text without building anything from it."""
    levels = aliases = 0
    for items, event in enumerate(yaml.parse(text, _Loader)):
        levels += isinstance(event, yaml.CollectionStartEvent)
        levels -= isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        for count, limit, what in (
            (levels, MOST_LEVELS, "levels of nesting"),
            (aliases, MOST_ALIASES, "aliases"),
            (items, MOST_ITEMS, "items"),
        ):
            if count > limit:
                raise _unusable(path, f"it has more than {limit} {what}")


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise _unusable(path, error.strerror) from None
    if len(data) > MOST_BYTES:
        raise _unusable(path, "it is larger than 1 MB")
    # Names and values are ASCII, so a legacy code page can only garble comments.
    text = data.decode(json.detect_encoding(data), errors="replace")
    text = text.translate(_TYPOGRAPHY).expandtabs(2).rstrip("\x1a")
    return _FOREIGN_COMMENT.sub("#", text)


def read_json(path: Path) -> Any:
    """Return what a JSON file holds."""
    try:
        return json.loads(re.sub("(?m)^#.*", "", _text(path)))
    except json.JSONDecodeError as error:
        raise _unusable(path, f"it is not JSON, near line {error.lineno}") from None
    except RecursionError:
        raise _unusable(path, "it is nested too deeply") from None


def read(path: Path) -> object:
    """Return what a YAML or JSON file holds, with every value as text."""
    text = _text(path)
    try:
        _check_limits(path, text)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        number = mark.line if mark else 0
        line = "".join(text.splitlines()[number : number + 1]).strip()
        raise _unusable(path, f"near line {number + 1}, {quote(line)}: {error.problem}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        if isinstance(error, BadValueError):
            raise
        raise _unusable(path, "it is not YAML or JSON text") from None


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
