import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.gpo_display.sicp.protocol import (
    BadValueError,
    parse_set_ids,
    parse_target,
    public_name,
    socket_address,
)


@pytest.mark.parametrize(
    ("text", "set_ids"),
    [
        ("", []),
        (" 007 ", [7]),
        ("1 - 4;7", [1, 2, 3, 4, 7]),
        ("1\u20133, 2,", [1, 2, 3]),
        ("100 3-2", [2, 3, 100]),
        ("\uff15\u00a06", [5, 6]),
    ],
)
def test_set_ids(text, set_ids):
    assert parse_set_ids(text) == set_ids


@pytest.mark.parametrize(
    "text", ["0", "101", "1-999999999", "-1", "1-", "1-2-3", "1.5", "9" * 9999]
)
def test_bad_set_ids_name_the_range(text):
    with pytest.raises(BadValueError, match="from 1 to 100"):
        parse_set_ids(text)


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (" Lobby.example ", "socket://lobby.example:5000"),
        ("host : 23", "socket://host:23"),
        ("socket://192.0.2.1:5001/", "socket://192.0.2.1:5001"),
        ("2001:DB8:0::1", "socket://[2001:db8::1]:5000"),
        ("[fe80::1%eth0]:23", "socket://[fe80::1%eth0]:23"),
        ("http://192.0.2.7/", "socket://192.0.2.7:5000"),
        ("HTTPS://admin@lobby.example:8443/setup?a=b", "socket://lobby.example:5000"),
        ("/dev/ttyUSB0", "/dev/ttyUSB0"),
        ("COM12", "COM12"),
        ("rfc2217://host:7000", "rfc2217://host:7000"),
    ],
)
def test_targets(text, target):
    assert parse_target(text) == target


@pytest.mark.parametrize(
    "text",
    [
        "",
        "a b",
        "a..b",
        "192.0.2.300",
        "host:0",
        "host:x",
        "[::1",
        "a@b",
        "x://[",
        "::1%a/b",
        "a\nb",
    ],
)
def test_bad_targets(text):
    with pytest.raises(BadValueError):
        parse_target(text)


@given(st.text(alphabet="a1.:/[]%@- ") | st.text())
def test_any_text_is_a_usable_target_or_a_clear_error(text):
    for typed in (text, f"socket://{text}"):
        try:
            target = parse_target(typed)
        except BadValueError:
            continue
        assert parse_target(target) == target
        assert (socket_address(target) is not None) == target.startswith("socket://")


def test_a_lines_name_holds_no_secret():
    assert public_name("esphome://user:secret@proxy:6053/?key=secret") == "proxy:6053"
