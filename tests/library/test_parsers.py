"""Whatever is given to a parser of ours, it returns a result or raises our own error.

A parser that is slow on the large inputs here runs into the time limit of every test.
"""

import json
from functools import partial
from pathlib import Path

import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

from custom_components.gpo_display.sicp import protocol, tasks
from custom_components.gpo_display.sicp.bridge import parse_reply
from custom_components.gpo_display.sicp.cli import settings_file
from custom_components.gpo_display.sicp.cli.emulate import read_report
from custom_components.gpo_display.sicp.protocol import BadValueError, FrameReader
from custom_components.gpo_display.sicp.protocol import commands as c

REPORT = json.loads((Path(__file__).parents[1] / "data/stored-v2/report.json").read_text())
PIECES = [
    *"0179 \t\n,;:.-\"'[]{}%#@=/\\&*!|?\0\ufeff\u200d\u0663\u00b2\u00e9", "100", "all", "://", "socket://",
    "[::1]", "Set ID", "Name", "Area", "Address", "No", "10.0.0.5", "pm", "&a ", "*a", "- ", ": ",
    "version", "settings", "displays", "volume", "on_time", "9" * 5000,
]  # fmt: skip
# One size is under the limit of a pasted table, and the other under that of a file.
LARGE = [
    f"{start}{filler * (size // len(filler))}1"
    for start, filler in (("", "9"), ("1", " "), ("", ","), ("", "a."), ("", '" '))
    for size in (49_000, 900_000)
]

texts = st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20)
keys = st.sampled_from(["version", "settings", "displays", "volume", "on_time", "source", "1", 1])
scalars = st.none() | st.booleans() | st.integers() | st.floats() | texts
documents = st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(keys, inner, max_size=3)
)


def raw(field, text):
    return tasks.raw_request(
        "001", **{"code": "VOL", "write": True, "text": None, "hexed": None, field: text}
    )


def target_with_name(parse, text):
    target = parse(text)
    return protocol.public_name(target), protocol.socket_address(target)


OF_TEXT = {
    "set IDs": protocol.parse_set_ids,
    "host": partial(target_with_name, protocol.socket_url),
    "target": partial(target_with_name, protocol.parse_target),
    "serial port": partial(target_with_name, protocol.parse_serial_port),
    "names table": tasks.read_roster,
    "table of lines": partial(tasks.read_roster, with_addresses=True),
    **{f"raw {field}": partial(raw, field) for field in ("code", "text", "hexed")},
}
OF_ANYTHING = {
    "setting name": tasks.find_setting,
    "settings": tasks.parse_settings,
    "settings of many": tasks.split_displays,
    **{type(row.value).__name__: row.parse for row in c.ROWS.values()},
}


def survives(parse, given):
    message = ""
    try:
        parse(given)
    except BadValueError as error:
        message = str(error)
    assert len(message) < 1000


@pytest.mark.parametrize("parse", OF_TEXT.values(), ids=OF_TEXT)
@given(text=texts)
def test_text(parse, text):
    survives(parse, text)


@pytest.mark.parametrize("parse", OF_ANYTHING.values(), ids=OF_ANYTHING)
@given(document=scalars | documents)
@settings(max_examples=50)
def test_values(parse, document):
    survives(parse, document)


@pytest.mark.parametrize("name", OF_TEXT | OF_ANYTHING)
def test_large_input(name):
    huge = 10**5000
    numbers = [huge, {"version": huge, "settings": {}}, {"displays": {huge: 1}}, {huge: huge}]
    for one in LARGE + numbers * (name in OF_ANYTHING):
        survives((OF_TEXT | OF_ANYTHING)[name], one)


@given(
    st.binary(max_size=40) | texts.map(str.encode) | documents.map(lambda d: yaml.dump(d).encode())
)
@example(b'{"version": ' + b"9" * 900_000 + b"}")
def test_files(tmp_path, data):
    (path := tmp_path / "file").write_bytes(data)
    survives(lambda file: tasks.parse_settings(settings_file.read(file)), path)
    survives(read_report, path)


@given(st.sampled_from([*REPORT, *REPORT["traits"]]), documents)
def test_a_report_with_one_field_changed(tmp_path, field, value):
    report = REPORT | {"traits": REPORT["traits"] | {field: value}, field: value}
    (path := tmp_path / "file").write_text(json.dumps(report))
    survives(read_report, path)


@given(st.binary(max_size=60), texts)
def test_what_comes_from_the_network(noise, value):
    assert all(len(bytes(frame)) == 13 for frame in FrameReader().feed(noise))
    head = b"MA" + bytes(6) + b"\r\nPW \r\nMC00:00:00:00:00:00\r\n"
    fields = b"".join(code + value.encode() + b"\r\n" for code in (b"LI", b"LP", b"BR", b"MN"))
    for reply in (noise, head + noise, head + fields):
        bridge = parse_reply(reply)
        assert bridge is None or bridge.mac == "00:00:00:00:00:00"
