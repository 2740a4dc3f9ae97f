import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.gpo_display.sicp.protocol import BadValueError
from custom_components.gpo_display.sicp.tasks import RosterRow, format_roster, read_roster

ROWS = [(1, "Door, left", "Lobby"), (7, "Café", "Bar")]


def rows_of(text):
    entries = read_roster(text).entries
    for entry in entries:
        entry.check_names()
    return [(entry.set_id, entry.name, entry.area) for entry in entries]


@pytest.mark.parametrize(
    "text",
    [
        "1\tDoor, left\tLobby\n7\tCafé\tBar",
        '\ufeff1,"Door, left",Lobby\r\n\r\n,,\r\n007, "Cafe\u0301" , Bar ,,\r\n',
        "sep=;\nStore 12, London\n\nSet ID;Name;Area\n1;Door, left;Lobby\n7.0;Café;Bar",
        "Screens 2026\nNummer;Bezeichnung;Raum\n'001;Door,\u00a0left;Lobby\n7;Café;Bar",
        "\tRoom\tSerial\tName\tID\n\tLobby\tA1\tDoor, left\t1\n\tBar\tA2\tCafé\t7",
        "Set ID\tName\tArea\n1\tDoor, left\tLobby\n7, Café, Bar",
        'No,Display ID,Name,Area\n1,1,"Door, left",Lobby\n2,7,Café,Bar',
        "ID;Nom;Zone\n1;Door, left;Lobby\n7;Café;Bar",
        "ID;Nimi;Alue\n1;Door, left;Lobby\n7;Café;Bar",
        "Display;Name;Area\n1;Door, left;Lobby\n7;Café;Bar",
        '```csv\n1.0,"Door, left",Lobby\n7.0,Café,Bar\n```',
    ],
)
def test_rows_as_people_paste_them(text):
    assert rows_of(text) == ROWS


def test_joiners_are_part_of_a_name():
    name = "\u0648\u0631\u0648\u062f\u06cc\u200c\u0647"
    assert rows_of(f"1,{name}") == [(1, name, None)]


def test_a_missing_area_says_nothing_and_an_empty_one_means_none():
    assert rows_of("1,Door\n2,,") == [(1, "Door", None), (2, "", "")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Set ID,Name\n", "no row with a set ID"),
        ("1O,Door\n2,Bar", "row 1 must have a set ID from 1 to 100, not '1O'"),
        ("1,Door\n\nTotal,2", "row 3 must have"),
        ("1,Door\n101,Bar", "row 2 must have"),
        ("Display 1,Entrance,Lobby\n2,Bar,Lobby", "row 1 must have .* not 'Display 1'"),
        ("7,Door, left,Lobby", "row 1 has too many"),
        ('1,Door\n2,"Bar\n3,Hall', "row 2 has a quote that is not closed"),
        ("1,Door\n7", "row 2 has too many or too few"),
        ("7," + "x" * 51, "row 1: names are 1 to 50"),
        ("7,Door\x07", "row 1: names"),
        ("No,Device ID,Name,Area\n1,7,Door,Lobby", "'Device ID' or a number column"),
        ("No.,Name,Area\n1,Door,Lobby\n2,Bar,Cafe", "'No.' may only count the rows"),
        ("Name,#\nDoor,4\nBar,5", "'#' may only count the rows"),
        ("ID;Zone;Nimi\n1;Lobby;Door", "no column is headed Name"),
        ("Pos,Area,Name\n1,Lobby,Door", "no column is headed Set ID"),
        pytest.param("1,Door\n" * 1_500_000, "up to 50,000 characters", id="10 MB"),
        pytest.param("\n" * 2000, "1,000 rows", id="empty rows"),
    ],
)
def test_a_bad_row_is_named_by_its_number(text, message):
    with pytest.raises(BadValueError, match=message):
        rows_of(text)


names = (
    st.text(alphabet="ab1,;\" é=+-@'", min_size=1, max_size=12)
    .map(lambda text: " ".join(text.split()))
    .filter(bool)
)


@given(st.lists(st.tuples(names, names | st.just("")), min_size=1, max_size=5))
def test_the_export_reads_back_as_it_was(cells):
    rows = [RosterRow(set_id, *pair) for set_id, pair in enumerate(cells, 1)]
    assert rows_of(format_roster(rows)) == rows


@pytest.mark.parametrize("name", ["=1+1", "+49 30", "-x", "@home", "'=quoted"])
def test_no_exported_cell_is_a_formula(name):
    assert format_roster([RosterRow(1, name, name)]).endswith(f"1\t'{name}\t'{name}\n")


def test_what_is_ignored_is_known():
    roster = read_roster("Store 12, London\nNo,Display ID,Name,Serial,\n1,7,Door,A1,")
    assert [(one.set_id, one.name, one.area) for one in roster.entries] == [(7, "Door", None)]
    assert roster.ignored_rows == [(1, ["Store 12", "London"])]
    assert roster.ignored_columns == {1: "No", 4: "Serial"}


@pytest.mark.parametrize(
    "text",
    [
        "10.0.0.5,1,Door,Lobby\nkiosk.local:4001",
        "Kiosks\nName;Area;IP;Set ID\nDoor;Lobby;10.0.0.5;1\n;;kiosk.local:4001;",
    ],
)
def test_addresses(text):
    first, second = read_roster(text, with_addresses=True).entries
    assert (first[1:5], second[1:4]) == (
        ("10.0.0.5", 1, "Door", "Lobby"),
        ("kiosk.local:4001", None, ""),
    )
