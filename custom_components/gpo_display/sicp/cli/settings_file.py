"""Settings files, however they were saved or edited."""

import json
import re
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

# What word processors and web pages put in place of plain characters.
_TYPOGRAPHY: Final = str.maketrans("\u201c\u201d\u201e\u2018\u2019\u00a0", '"""\'\' ')
# A comment as JSON editors allow it, or the fence around text copied from a page.
_FOREIGN_COMMENT: Final = re.compile(r"^[ \t]*(//|```)", re.MULTILINE)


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


def _check_limits(path: Path, text: str) -> None:
    """Go through the text without building anything. An alias counts as what it stands for."""
    aliases = size = 0
    opened: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    for items, event in enumerate(yaml.parse(text, _Loader)):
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


def _text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise _unusable(path, error.strerror) from None
    if len(data) > most_bytes:
        raise _unusable(path, f"it is larger than {most_bytes // 1_000_000} MB")
    # Names and values are ASCII, so a legacy code page can only garble comments.
    text = data.decode(json.detect_encoding(data), errors="replace")
    text = text.translate(_TYPOGRAPHY).rstrip("\x1a")
    return _FOREIGN_COMMENT.sub("#", text)


def read_json(path: Path) -> Any:
    """Return what a JSON file holds."""
    try:
        return json.loads(re.sub("(?m)^#.*", "", _text(path, MOST_REPORT_BYTES)))
    except json.JSONDecodeError as error:
        raise _unusable(path, f"it is not JSON, near line {error.lineno}") from None
    except RecursionError:
        raise _unusable(path, "it is nested too deeply") from None
    except BadValueError:
        raise
    except ValueError:
        raise _unusable(path, "it holds a number with thousands of digits") from None


def read(path: Path) -> object:
    """Return what a YAML or JSON file holds, with every value as text."""
    if not (typed := _text(path)).strip():
        raise _unusable(path, "it is empty")
    # YAML forbids tabs, but a file that is indented with nothing else has only one meaning.
    text = typed.expandtabs(2)
    try:
        _check_limits(path, text)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        number = mark.line if mark else 0
        line = "".join(text.splitlines()[number : number + 1]).strip()
        cause = f"near line {number + 1}, {quote(line)}: {error.problem}"
        raise _unusable(path, cause + _about_tabs(typed)) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        if isinstance(error, BadValueError):
            raise
        raise _unusable(path, "it is not YAML or JSON text") from None


def _about_tabs(text: str) -> str:
    """Point to the first line that is indented with a tab, which an editor does not show."""
    indents = [line[: len(line) - len(line.lstrip(" \t"))] for line in text.splitlines()]
    tabbed = next((number for number, indent in enumerate(indents, 1) if "\t" in indent), None)
    return f"; line {tabbed} is indented with a tab, so use spaces there" if tabbed else ""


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
