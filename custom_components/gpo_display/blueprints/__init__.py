"""Copies our blueprints into the configuration folder, and updates them with each release.

A blueprint that the user has edited or deleted is left as it is.
"""

from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Final

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.file import write_utf8_file_atomic

from .. import compat
from ..const import DOMAIN, LOGGER
from ..storage.site import Checksums, checksum_file

_OURS: Final = Path(__file__).parent


def _folder(hass: HomeAssistant) -> Path:
    return Path(hass.config.path("blueprints", "automation", DOMAIN))


def _checksum(path: Path) -> str | None:
    return sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _copy(folder: Path, written: Checksums) -> None:
    for ours in sorted(_OURS.glob("*.yaml")):
        found, newest = _checksum(theirs := folder / ours.name), _checksum(ours) or ""
        if found == written.get(ours.name) != newest:
            folder.mkdir(parents=True, exist_ok=True)
            write_utf8_file_atomic(str(theirs), ours.read_text(encoding="utf-8"))
            written[ours.name] = newest
        written.setdefault(ours.name, newest)


async def _async_refresh_list(hass: HomeAssistant) -> None:
    if compat.get_blueprints:
        await compat.get_blueprints(hass).async_reset_cache()


async def async_install(hass: HomeAssistant) -> None:
    """Add those that are new, and update those that are as we wrote them."""
    before = await checksum_file(hass).async_read()
    written = dict(before)
    try:
        await hass.async_add_executor_job(_copy, _folder(hass), written)
    except (OSError, HomeAssistantError) as error:
        LOGGER.warning("The blueprints could not be installed: %s", error)
    if written != before:
        await checksum_file(hass).async_write(written)
        await _async_refresh_list(hass)


async def async_uninstall(hass: HomeAssistant) -> None:
    """Delete those that are as we wrote them, unless an automation uses them."""
    written, folder = await checksum_file(hass).async_read(), _folder(hass)
    users = compat.automations_with_blueprint
    unused = [name for name in written if users and not users(hass, f"{DOMAIN}/{name}")]

    def delete() -> None:
        with suppress(OSError):  # Such as a folder that is not empty.
            for name in unused:
                if _checksum(folder / name) == written[name]:
                    (folder / name).unlink()
            folder.rmdir()

    await hass.async_add_executor_job(delete)
    await checksum_file(hass).async_remove()
    await _async_refresh_list(hass)
