"""Spanish, French and German."""

import asyncio
import json
import re

import pytest
from homeassistant.helpers import translation

from custom_components.gpo_display.health.wording import message_for
from custom_components.gpo_display.statuses import Status
from tests.integration.texts import INTEGRATION, TEXTS


def flat(texts, path=()):
    for key, value in texts.items():
        yield from flat(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]


def marks(texts):
    """Return each text's placeholders and the targets of its links."""
    return {path: set(re.findall(r"{\w+}|\]\(.*?\)", text)) for path, text in flat(texts)}


@pytest.mark.parametrize("language", ["de", "es", "fr"])
def test_a_language_has_the_keys_and_placeholders_of_english(language):
    texts = json.loads((INTEGRATION / f"translations/{language}.json").read_text())
    assert marks(texts) == marks(TEXTS)
    assert texts["common"]["line_model"] == TEXTS["common"]["line_model"]
    # Failures are grouped by what follows the display's name.
    english = TEXTS["exceptions"]
    named = [key for key, one in english.items() if one["message"].startswith("{name}:")]
    assert [
        key for key in named if not texts["exceptions"][key]["message"].startswith("{name}")
    ] == []


@pytest.mark.parametrize(
    ("language", "one", "many"),
    [
        (
            "de",
            "Display 1 in Egipto antwortet nicht.",
            "4 Displays in Egipto und Italia haben kein Signal.",
        ),
        (
            "es",
            "Display 1 en Egipto no responde.",
            "4 pantallas en Egipto e Italia no tienen señal.",
        ),
        (
            "fr",
            "Display 1 (Egipto) ne répond pas.",
            "4 écrans (Egipto et Italia) n\u2019ont pas de signal.",
        ),
    ],
)
async def test_messages_follow_home_assistants_language(rig, hass, shop, language, one, many):
    await rig.start(*["dk"] * 4)
    shop.put_in("Egipto", 1, 2)
    shop.put_in("Italia", 3, 4)
    translation.async_setup(hass)
    await hass.config.async_update(language=language)
    await asyncio.sleep(5)
    displays = rig.entry.runtime_data.devices.active
    assert message_for(Status.NOT_ANSWERING, displays[:1]) == one
    assert message_for(Status.NO_SIGNAL, displays) == many
