// Offers our cards in Home Assistant's card picker, each with a preview and a visual editor.

import { DOMAIN, KINDS, displaysOf, takeoversOf, wallsOf } from "./site.js";
import { loadWords } from "./words.js";

const hassOfThePage = () => document.querySelector("home-assistant").hass;

/** Returns a choice among the devices of one kind. A selector can tell them apart only by model. */
function choiceOf(kind, more) {
  const hass = hassOfThePage();
  const marks = KINDS[kind](hass).map(({ id }) => hass.devices[id]).map(({ model, model_id }) => JSON.stringify(model ? { model } : { model_id }));
  const filter = [...new Set(marks)].map((mark) => ({ integration: DOMAIN, ...JSON.parse(mark) }));
  return { device: { filter: filter.length ? filter : { integration: DOMAIN, model: kind }, ...more } };
}

const device = (kind) => [{ name: "device", selector: choiceOf(kind) }];
const group = () => [
  { name: "name", selector: { text: {} } },
  { name: "devices", selector: choiceOf("display", { multiple: true }) },
  { name: "folded", selector: { boolean: {} } },
];

// For each card, the fields of its editor, from the kind of its device, and what a new one starts with.
const CARDS = {
  attention: { fields: device },
  power: { fields: device },
  settings: { fields: device },
  history: { fields: device },
  hours: { fields: () => [] },
  week: { fields: () => [] },
  takeover: { fields: device, stub: (hass) => (takeoversOf(hass).length === 1 ? { device: takeoversOf(hass)[0].id } : {}) },
  wall: { fields: (kind) => [{ ...device(kind)[0], required: true }], stub: (hass) => ({ device: wallsOf(hass)[0]?.id }) },
  group: { fields: group, stub: (hass, say) => ({ name: say("title"), devices: displaysOf(hass).slice(0, 3).map(({ id }) => id) }) },
};

/** Resolves to the words, once the page is connected. */
async function wordsOfThePage() {
  while (!hassOfThePage()?.connected) await new Promise((resolve) => setTimeout(resolve, 500));
  return loadWords(hassOfThePage());
}

export async function offerCards() {
  window.customCards ??= [];
  const say = await wordsOfThePage();
  for (const [key, { fields, stub }] of Object.entries(CARDS)) {
    const type = `gpo-display-${key}`;
    const element = customElements.get(type);
    Object.assign(element, {
      getStubConfig: (hass) => stub?.(hass, say) ?? {},
      getConfigForm: () => ({ schema: fields(element.kind), computeLabel: ({ name }) => say(`field_${name}`) }),
    });
    if (!window.customCards.some((card) => card.type === type)) {
      window.customCards.push({ type, name: `GPO Display: ${say(`card_${key}`)}`, description: say(`card_${key}_about`), preview: true });
    }
  }
}
