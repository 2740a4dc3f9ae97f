from datetime import time

import pytest

from custom_components.gpo_display.sicp.cli import settings_file
from custom_components.gpo_display.sicp.protocol import BadValueError
from custom_components.gpo_display.sicp.tasks import parse_settings

CLEAN = """version: 1
settings:
  volume: 10
  mute: false
  fan_mode: 'off'
  on_time: '07:30:00'
  off_time: '18:00:00'
  displayport_speed: 2_7_gbps
"""
BY_HAND = """# Entrée
Settings:
  Volume: 010
  MUTE: Off
  Fan Mode: off
  on-time: 7:30
  off_time: 18:00
displayport_speed: 2.7
"""
AS_JSON = """{"settings": {"volume": 10.0, "mute": "no", "fan_mode": "OFF",
"on_time": "7:30 AM", "off_time": "6:00 pm", "displayport_speed": "2.7 Gbps",}}"""
ALIAS_BOMB = (
    b"settings: {volume: 1}\nversion:\n- &a0 "
    + b"x" * 900_000
    + b"".join(b"\n- &a%d [*a%d, *a%d]" % (n + 1, n, n) for n in range(10))
)


def load(tmp_path, data):
    (path := tmp_path / "settings").write_bytes(data)
    return {row.key: value for row, value in parse_settings(settings_file.read(path)).items()}


@pytest.mark.parametrize("text", [CLEAN, BY_HAND, AS_JSON], ids=["clean", "by hand", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_files_as_people_save_them(tmp_path, text, encoding, newline):
    assert load(tmp_path, text.replace("\n", newline).encode(encoding)) == {
        "volume": 10,
        "mute": False,
        "fan_mode": "off",
        "on_time": time(7, 30),
        "off_time": time(18, 0),
        "displayport_speed": "2_7_gbps",
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"#" * 1_000_001, "larger than 1 MB"),
        (b"[" * 100_000, "more than 5 levels"),
        (b"a: &a [1]\nb: [" + b"*a," * 21 + b"]", "more than 20 aliases"),
        (b"[" + b"1," * 400_000 + b"]", "more than 10000 items"),
        (b"volume: &a [*a]", "recursive"),
        (b"volume: 1\nvolume: 2", "'volume' is given twice"),
        (b"volume: 1\nmute: [", "near line 2"),
        (b"volume: 1\nmute:on\nbrightness: 2", "near line 2: could not find"),
        (b"volume: 1.5", "volume must be a whole number"),
        (b"volume:", "volume must be a whole number"),
        (b"on_time: 13:00 pm", "on_time must be a time"),
        (b"mute: maybe", "mute must be one of on, off"),
        (b'volume: "\\Uffffffff"', "not YAML or JSON"),
        (b"PK\x03\x04\x14\x00", "not YAML or JSON"),
        (ALIAS_BOMB, "once its aliases are written out"),
        (b"version: [[1]]\nsettings: {volume: 1}", "settings of version 1"),
        (b"volume: " + b"9" * 900_000, "volume must be a whole number"),
        (b"settings:\n    volume: 1\n\tmute: on", r"line 3: found character '\\t'"),
        (b"volume: 1\n\tmute: on", r"line 2: found character '\\t'"),
        (BY_HAND.encode("cp1252"), "not YAML or JSON in UTF-8 or UTF-16"),
        (b" \n", "it is empty"),
        (b"# Nothing yet", "expected exported settings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_the_cause(tmp_path, data, cause):
    with pytest.raises(BadValueError, match=cause):
        load(tmp_path, data)


def test_a_missing_file(tmp_path):
    with pytest.raises(BadValueError, match="No such file"):
        settings_file.read(tmp_path / "missing")
