"""Every request and reply printed in the manuals, against the client and the emulator."""

import asyncio
import csv
from contextlib import closing, suppress
from datetime import date, datetime, time
from pathlib import Path

import pytest

from custom_components.gpo_display.sicp.display import Display
from custom_components.gpo_display.sicp.emulator import TcpBridge
from custom_components.gpo_display.sicp.line import Line
from custom_components.gpo_display.sicp.protocol import FAMILIES, BadReplyError, SicpError
from custom_components.gpo_display.sicp.protocol import commands as c
from custom_components.gpo_display.sicp.tasks import write_set_id
from tests.virtual_time import now
from tests.wires import make_chain

with (Path(__file__).parents[2] / "data/manual-examples.tsv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))

# What to send in place of a misprinted request, and the reply where that is misprinted too.
RULINGS = {
    "001MUTW-ON 001MUT#-ON#": ("001MUTW-ON0", None),
    "001PWRW0FF0 001PWR#OFF#": ("001PWRWOFF0", None),
    "001VDWW0000 001VDW#-ON#": ("001VDWW-ON0", None),
    "001FANWAUTO 001FAN#AUT#": ("001FANWAUT0", None),
    "001FTAR-ON0 001FTA#-ON#": ("001FTAR0000", None),
    "001NTAR-ON0 001NTA#-ON#": ("001NTAR0000", None),
    "001THYW0030 001THS#003#": ("001THSR0000", None),
    "001TASR0000 001TAS#003#": ("001THSR0000", "001THS#003#"),
    "001SDSR0010 001SDS#001#": ("001HEGW0010", "001HEG#001#"),
}

# What each reply means, from the manuals' own words.
MEANINGS = {
    "SID#001": {"set_id": 1},
    "PWR#OFF": {"power": "off"},
    "PWS#OFF": {"power": "off"},
    "RMT#SOU": {"remote": "source"},
    "AUT#-PC": {"auto_adjust": "pc"},
    "MIN#HD1": {"source": "hdmi1"},
    "MIS#HD1": {"source": "hdmi1"},
    "MIS#COM": {"source": "component"},
    "SGS#COM": {"signal": None},
    "VOL#100": {"volume": 100},
    "VOS#050": {"volume": 50},
    "MUT#-ON": {"mute": True},
    "TPS#050": {"temperature": 50},
    "FAN#AUT": {"fan_mode": "auto"},
    "FAS#AUT": {"fan_mode": "auto"},
    "TAT#050": {"fan_start_temperature": 50},
    "TAS#050": {"fan_start_temperature": 50},
    "THY#003": {"fan_hysteresis": 3},
    "THS#003": {"fan_hysteresis": 3},
    "TSD#080": {"shutdown_temperature": 80},
    "TSS#080": {"shutdown_temperature": 80},
    "DIM#100": {"brightness": 100},
    "DIS#100": {"brightness": 100},
    "ADC#-ON": {"auto_dimming": True},
    "ADS#AUT": {"auto_dimming": True},
    "AMA#070": {"ambient_max": 700},
    "AMS#070": {"ambient_max": 700},
    "AMA#040": {"ambient_max": 400},
    "AMS#040": {"ambient_max": 400},
    "ANA#020": {"ambient_min": 200},
    "ANS#020": {"ambient_min": 200},
    "LUX#065": {"illuminance": 650},
    "CTM#\x0a\x0c\x0c": {"clock": time(10, 12, 12)},
    "CTS#\x05\x0f\x1e": {"clock": time(5, 15, 30)},
    "CTM#\x0f\x06\x0e": {"date": date(2014, 6, 15)},
    "CTS#\x0f\x08\x0f": {"date": date(2015, 8, 15)},
    "FTA#-ON": {"off_timer": True},
    "NTA#-ON": {"on_timer": True},
    "FTM#\x12\x1e\x01": {"off_time": time(18, 30, 1)},
    "FTS#\x12\x1e\x01": {"off_time": time(18, 30, 1)},
    "NTM#\x0c\x1e\x02": {"on_time": time(12, 30, 2)},
    "NTS#\x0c\x1e\x02": {"on_time": time(12, 30, 2)},
    "NTM#\x02\x32\x00": {"on_timer_source": "hdmi1", "on_timer_volume": 50},
    "NTS#\x04\x32\x30": {"on_timer_source": "av", "on_timer_volume": 50},
    "VDW#-ON": {"video_wall": True},
    "HSC#010": {"wall_columns": 10},
    "VSC#010": {"wall_rows": 10},
    "SDS#001": {"wall_position": 1},
    "HEG#001": {"wall_edge_horizontal": 1},
    "VEG#040": {"wall_edge_vertical": 40},
    "DPS#027": {"displayport_speed": "2_7_gbps"},
}
ON_DN = {
    "off_time": {"off_time": time(18, 30), "off_timer_repeat": "once"},
    "on_time": {"on_time": time(12, 30), "on_timer_repeat": "every_day"},
}


def ruled(row):
    ruling = RULINGS.get(f"{row['request']} {row['reply']}", (None, None))
    printed = (row["request_hex"], row["reply_hex"])
    return [
        b"\x0f%s\x0d" % text.encode() if text else bytes.fromhex(hexed)
        for text, hexed in zip(ruling, printed, strict=True)
    ]


each_example = pytest.mark.parametrize(
    "row", ROWS, ids=lambda row: f"{row['family']}-{row['request']}-{row['reply']}"
)


def test_all_examples_are_here():
    assert len(ROWS) == 145


@each_example
async def test_client(row, virtual_time):
    """A display that knows only the printed request, and refuses all else."""
    request, reply = ruled(row)
    received = []

    async def serve(reader, writer):
        with closing(writer), suppress(asyncio.IncompleteReadError):
            while frame := await reader.readexactly(13):
                received.append(frame)
                writer.write(reply if frame == request else frame[:7] + b"ERROR\x0d")

    meaning = MEANINGS[reply[4:11].decode()]
    if row["family"] == "dn":
        meaning = ON_DN.get(next(iter(meaning)), meaning)
    values = {c.ROWS[key]: value for key, value in meaning.items()}
    first = next(iter(values))
    async with (
        await asyncio.start_server(serve, "127.0.0.1", 0) as server,
        Line(f"socket://127.0.0.1:{server.sockets[0].getsockname()[1]}") as line,
    ):
        display = Display(line, 1, FAMILIES[row["family"]])
        if request[1:8] == b"FFFSIDR":
            answer = await line.send(c.SET_ID.read_request("FFF"))
            assert c.SET_ID.value.extract(answer.payload) == 1
        elif first is c.SET_ID:
            await write_set_id(display, 1)
        elif request[7:8] == b"W":
            await display.set_many(values)
        elif values[first] is None:
            with pytest.raises(BadReplyError):
                await display.get(first)
        else:
            assert await display.get(first) == values[first]
    assert received[-1] == request
    if first.portable:
        assert {command: display.value(command) for command in values} == values


@each_example
async def test_emulator(row, virtual_time):
    request, reply = ruled(row)
    chain = make_chain(row["family"])
    display = chain[1]
    code, reply_code = request[4:7].decode(), reply[4:7].decode()
    if request[7:8] == b"R":
        register = {
            "PWS": "PWR", "MIS": "MIN", "VOS": "VOL", "FAS": "FAN", "TAS": "TAT", "THS": "THY",
            "TSS": "TSD", "DIS": "DIM", "ADS": "ADC", "AMS": "AMA", "ANS": "ANA", "FTS": "FTM",
            "NTS": "NTM" + request[11:12].decode(),
        }.get(code, code)  # fmt: skip
        display.registers[register] = reply[8 : 12 if register in ("AMA", "ANA", "LUX") else 11]
        display.set_clock(datetime(2015, 8, 15, 5, 15, 30), now())
        if row["note"]:
            display.behaviour.reply_codes[code] = reply_code
    async with TcpBridge(chain) as bridge:
        reader, writer = await asyncio.open_connection(bridge.host, bridge.port)
        with closing(writer):
            writer.write(request)
            assert await reader.readexactly(13) == reply


async def test_tas_never_answers_ths(connect):
    line = await connect(make_chain("dk", reply_codes={"THS": "TAS"}))
    with pytest.raises(SicpError, match="no answer about THS"):
        await Display(line, 1, FAMILIES["dk"]).get(c.FAN_HYSTERESIS)
