from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.gpo_display.sicp.protocol import Frame, FrameReader, Kind

awkward_bytes = st.sampled_from(b"\x0d\x0f#01E") | st.integers(0, 255)
frames = st.builds(
    lambda set_id, code, body: b"\x0f%03d%s%s\x0d" % (set_id, code, body),
    st.integers(1, 100),
    st.sampled_from([b"PWS", b"CTS", b"NTM", b"LUX"]),
    st.just(b"ERROR")
    | st.builds(
        lambda kind, data, end: bytes([kind, *data, end]),
        st.sampled_from(b"#RW"),
        st.lists(awkward_bytes, min_size=3, max_size=3),
        st.sampled_from(b"#0179"),
    ),
)
noise = st.lists(
    st.binary(max_size=20) | st.builds(lambda frame, n: frame[:n], frames, st.integers(0, 12))
).map(b"".join)


@given(st.lists(frames, max_size=6), st.lists(st.integers(0, 78)))
def test_frames_cut_anywhere_come_out_whole(wanted, cuts):
    stream = b"".join(wanted)
    reader = FrameReader()
    edges = [0, *sorted(cuts), len(stream)]
    found = [frame for start, end in pairwise(edges) for frame in reader.feed(stream[start:end])]
    assert [bytes(frame) for frame in found] == wanted
    assert reader.discarded == 0


@given(noise, frames)
def test_the_next_good_frame_is_found_after_any_noise(before, frame):
    reader = FrameReader()
    reader.feed(before)
    assert [bytes(found) for found in reader.feed(frame)] == [frame]


@given(st.lists(noise, max_size=5))
def test_the_buffer_stays_bounded(chunks):
    reader = FrameReader()
    for chunk in chunks:
        reader.feed(chunk)
        assert len(reader.pending) < 13


@pytest.mark.parametrize(
    ("address", "code", "payload"),
    [
        ("1", "PWS", b"0000"),
        ("001", "pws", b"0000"),
        ("001", "PWS", b"000"),
        ("001P", "WS", b"0000"),
    ],
)
def test_a_malformed_frame_cannot_be_made(address, code, payload):
    with pytest.raises(ValueError, match="well-formed"):
        Frame(address, code, Kind.READ, payload)
