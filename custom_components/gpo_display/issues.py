"""Raises and withdraws repair issues, so that one which the user ignored stays ignored."""

import math
from collections.abc import Mapping
from typing import Final

from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN

# Deleting an issue forgets that it was ignored. After a reload or a restart, it takes a while
# to find its cause again. An issue that is back within this time counts as the same one.
_SAME_ISSUE_SECONDS: Final = 2 * 3600
_IGNORED_AT: HassKey[dict[str, float]] = HassKey(f"{DOMAIN}_ignored_issues")


def raise_issue(
    hass: HomeAssistant,
    issue_id: str,
    kind: str,
    placeholders: Mapping[str, str],
    *,
    severity: ir.IssueSeverity = ir.IssueSeverity.ERROR,
    fix: Mapping[str, str] | None = None,
    is_persistent: bool = False,
) -> None:
    """Raise or update an issue. `kind` is its translation key, and `fix` the data of its flow."""
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        data=None if fix is None else {"kind": kind, **fix},
        is_fixable=fix is not None,
        is_persistent=is_persistent,
        severity=severity,
        translation_key=kind,
        translation_placeholders=dict(placeholders),
    )
    ignored_at = hass.data.get(_IGNORED_AT, {}).pop(issue_id, -math.inf)
    if hass.loop.time() - ignored_at < _SAME_ISSUE_SECONDS:
        ir.async_ignore_issue(hass, DOMAIN, issue_id, True)


def withdraw_issue(hass: HomeAssistant, issue_id: str) -> None:
    """Take an issue away, if it is there. At a stop it stays, for Home Assistant to remember."""
    if hass.is_stopping or not (issue := ir.async_get(hass).async_get_issue(DOMAIN, issue_id)):
        return
    if issue.dismissed_version:
        hass.data.setdefault(_IGNORED_AT, {})[issue_id] = hass.loop.time()
    ir.async_delete_issue(hass, DOMAIN, issue_id)
