// Offers our cards in Home Assistant's card picker, each with a preview and a visual editor.

import { displaysOf, takeoversOf, wallsOf } from "./site.js";
import { loadWords } from "./words.js";

const OURS = { integration: "gpo_display" };
const DEVICE = { name: "device", selector: { device: { filter: OURS, entity: { domain: "media_player" } } } };
const GROUP = [
  { name: "name", selector: { text: {} } },
  { name: "devices", selector: { device: { ...DEVICE.selector.device, multiple: true } } },
  { name: "folded", selector: { boolean: {} } },
];

// For each card, the fields of its editor and what a new one starts with.
const CARDS = {
  attention: { schema: [DEVICE] },
  power: { schema: [DEVICE] },
  settings: { schema: [DEVICE] },
  hours: { schema: [] },
  week: { schema: [] },
  takeover: {
    schema: [{ name: "device", selector: { device: { filter: OURS, entity: { domain: "switch" } } } }],
    stub: (hass) => (takeoversOf(hass).length === 1 ? { device: takeoversOf(hass)[0].id } : {}),
  },
  wall: { schema: [{ ...DEVICE, required: true }], stub: (hass) => ({ device: wallsOf(hass)[0]?.id }) },
  group: { schema: GROUP, stub: (hass, say) => ({ name: say("title"), devices: displaysOf(hass).slice(0, 3).map(({ id }) => id) }) },
};

/** Resolves to the words, once the page is connected. */
async function wordsOfThePage() {
  const page = document.querySelector("home-assistant");
  while (!page.hass?.connected) await new Promise((resolve) => setTimeout(resolve, 500));
  return loadWords(page.hass);
}

export async function offerCards() {
  window.customCards ??= [];
  const say = await wordsOfThePage();
  for (const [key, { schema, stub }] of Object.entries(CARDS)) {
    const type = `gpo-display-${key}`;
    Object.assign(customElements.get(type), {
      getStubConfig: (hass) => stub?.(hass, say) ?? {},
      getConfigForm: () => ({ schema, computeLabel: ({ name }) => say(`field_${name}`) }),
    });
    if (!window.customCards.some((card) => card.type === type)) {
      window.customCards.push({ type, name: `GPO Display: ${say(`card_${key}`)}`, description: say(`card_${key}_about`), preview: true });
    }
  }
}
