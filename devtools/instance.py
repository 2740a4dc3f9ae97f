"""A real Home Assistant in a process of its own, and a client for its API."""

import asyncio
import re
import socket
import sys
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any, Final

import aiohttp
from homeassistant.const import RESTART_EXIT_CODE

from . import DOMAIN, ROOT
from .configuration import fresh_folder

USERNAME: Final = "demo"
PASSWORD: Final = "demo"
_STOP_SECONDS: Final = 20
_LOG_RECORD = re.compile(r"^(?=\d{4}-\d\d-\d\d )", re.MULTILINE)
# Every custom integration gets the first. The other two tell how busy the machine is.
_NO_COMPLAINT = re.compile(
    r"We found a custom integration|is taking over \d+ seconds|Updating state for .* took"
)


async def eventually(what: str, check: Callable[[], Awaitable[object]], seconds: int = 30) -> None:
    """Wait until a check passes, or exit saying what did not happen."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            while True:
                with suppress(aiohttp.ClientError):
                    if await check():
                        return
                await asyncio.sleep(0.2)
    raise RuntimeError(f"Waited {seconds} s in vain until {what}")


async def until(what: str, condition: Callable[[], object], seconds: int = 30) -> None:
    """Do as `eventually`, for a condition that needs no I/O."""
    await eventually(what, lambda: asyncio.sleep(0, condition()), seconds)


class Instance:
    """Talks to a running Home Assistant as its owner."""

    def __init__(self, session: aiohttp.ClientSession, url: str, log: Path) -> None:
        self.url = url
        self.log = log
        self._session = session
        self._token = ""
        self._expected: list[tuple[int, re.Pattern[str]]] = []

    async def api(self, path: str, body: object = None) -> Any:
        """GET, or POST if there is a body."""
        method = "GET" if body is None else "POST"
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        url = f"{self.url}/api/{path}"
        async with self._session.request(method, url, json=body, headers=headers) as response:
            return await response.json()

    async def websocket(self, kind: str, **fields: object) -> Any:
        """Send one command and return its result."""
        async with self._session.ws_connect(f"{self.url}/api/websocket") as connection:
            await connection.receive_json()
            await connection.send_json({"type": "auth", "access_token": self._token})
            await connection.receive_json()
            await connection.send_json({"id": 1, "type": kind, **fields})
            reply = await connection.receive_json()
        if not reply["success"]:
            raise RuntimeError(f"{kind}: {reply['error']}")
        return reply["result"]

    async def state_becomes(self, entity_id: str, state: str, seconds: int = 30) -> None:
        """Wait for an entity's state."""

        async def reached() -> bool:
            return bool((await self.api(f"states/{entity_id}"))["state"] == state)

        await eventually(f"{entity_id} is {state}", reached, seconds)

    async def onboard(self) -> None:
        """Make the first user, and wait until Home Assistant has started."""
        await eventually("Home Assistant answers", lambda: self.api("onboarding"), 180)
        client = {"client_id": f"{self.url}/"}
        user = {"name": "Demo", "username": USERNAME, "password": PASSWORD, "language": "en"}
        code = (await self.api("onboarding/users", user | client))["auth_code"]
        form = {"grant_type": "authorization_code", "code": code, **client}
        async with self._session.post(f"{self.url}/auth/token", data=form) as response:
            self._token = (await response.json())["access_token"]

        async def running() -> bool:
            return bool((await self.api("config"))["state"] == "RUNNING")

        await eventually("Home Assistant has started", running, 180)

    async def _go_through(self, start: dict[str, str], *answers: dict[str, str]) -> Any:
        """Answer the steps of a config flow, and return its last result."""
        flow = await self.api("config/config_entries/flow", {"handler": DOMAIN, **start})
        path = f"config/config_entries/flow/{flow['flow_id']}"
        for answer in answers:
            flow = await self.api(path, answer)
            while flow["type"] == "progress":
                await asyncio.sleep(1)
                flow = await self.api(path)
        if flow["type"] not in ("create_entry", "abort", "menu"):
            raise RuntimeError(f"The config flow ended with {flow}")
        return flow

    async def add_line(self, target: str, set_ids: str) -> str:
        """Go through the config flow, and return the entry's ID."""
        flow = await self._go_through(
            {}, {"next_step_id": "network"}, {"host": target}, {"set_ids": set_ids}, {}
        )
        return str(flow["result"]["entry_id"])

    async def add_serial_line(self, port: str, set_ids: str) -> str:
        """Do as `add_line`, for a serial port."""
        flow = await self._go_through(
            {}, {"next_step_id": "serial"}, {"device": port}, {"set_ids": set_ids}, {}
        )
        return str(flow["result"]["entry_id"])

    async def add_many_lines(self, table: str) -> None:
        """Paste a table of addresses, set IDs, names and areas."""
        await self._go_through({}, {"next_step_id": "many"}, {"table": table}, {})

    async def line_ids(self) -> list[str]:
        """Return the entry ID of each line."""
        entries = await self.api(f"config/config_entries/entry?domain={DOMAIN}")
        return [entry["entry_id"] for entry in entries if entry["num_subentries"]]

    async def device_id(self, name: str) -> str:
        """Return the ID of the device that we gave this name."""
        devices = await self.websocket("config/device_registry/list")
        return str(next(device["id"] for device in devices if device["name"] == name))

    async def add_ordinary_user(self, name: str) -> None:
        """Add a user who is no administrator, with the owner's password."""
        made = await self.websocket("config/auth/create", name=name, group_ids=["system-users"])
        await self.websocket(
            "config/auth_provider/homeassistant/create",
            user_id=made["user"]["id"],
            username=name,
            password=PASSWORD,
        )

    async def name_displays(self, entry_id: str, table: str) -> None:
        """Paste a table of names and areas."""
        await self._go_through(
            {"entry_id": entry_id}, {"next_step_id": "names"}, {"table": table}, {}
        )

    async def remove_entry(self, entry_id: str) -> None:
        """Delete a config entry."""
        url = f"{self.url}/api/config/config_entries/entry/{entry_id}"
        (
            await self._session.delete(url, headers={"Authorization": f"Bearer {self._token}"})
        ).close()

    def expect_complaint(self, pattern: str) -> None:
        """Allow, from now on, the log record of a fault that the caller is about to make."""
        self._expected.append((len(self._records()), re.compile(pattern)))

    def complaints(self) -> list[str]:
        """Return the log's warnings and errors that concern the integration, less the expected."""
        return [
            record
            for place, record in enumerate(self._records())
            if re.match(r"\S+ \S+ (WARNING|ERROR|CRITICAL)", record)
            and re.search(f"{DOMAIN}|serialx|blocking call", record)
            and not _NO_COMPLAINT.search(record)
            and not any(place >= first and kind.search(record) for first, kind in self._expected)
        ]

    def _records(self) -> list[str]:
        return _LOG_RECORD.split(self.log.read_text())


async def _keep_running(folder: Path, log: Path) -> None:
    """Run Home Assistant until cancelled. Start it again when the user restarts it."""
    while True:
        with log.open("a") as output:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", ROOT / "devtools/offline.py", "--config", folder),
                *("--skip-pip", "--log-no-color"),
                cwd=folder,
                stdout=output,
                stderr=output,
                start_new_session=True,  # Ctrl-C is for us, so that we can stop it in order.
            )
        try:
            if await process.wait() != RESTART_EXIT_CODE:
                return
        finally:
            with suppress(ProcessLookupError, TimeoutError):
                process.terminate()
                await asyncio.wait_for(process.wait(), _STOP_SECONDS)
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()


@asynccontextmanager
async def running(
    port: int, package: Path | None = None, *, check_log: bool = True
) -> AsyncIterator[Instance]:
    """Start Home Assistant in a temporary folder. With `check_log`, it must log no complaint."""
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        sys.exit(f"Port {port} is in use. Stop what has it, or give --port.")
    with fresh_folder(port, package) as folder:
        log = folder / "output.log"
        process = asyncio.create_task(_keep_running(folder, log))
        try:
            async with aiohttp.ClientSession(raise_for_status=True) as session:
                instance = Instance(session, f"http://127.0.0.1:{port}", log)
                await instance.onboard()
                yield instance
        except Exception:
            print(log.read_text()[-8000:], file=sys.stderr)
            raise
        finally:
            process.cancel()
            await asyncio.wait([process])
        if check_log and (complaints := instance.complaints()):
            sys.exit("Home Assistant's log complains:\n" + "".join(complaints))
