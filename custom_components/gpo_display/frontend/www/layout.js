// Shorthands for the configuration of sections and cards.

import { takeoversOf } from "./site.js";

export const section = (cards, more) => ({ type: "grid", cards: cards.filter(Boolean), ...more });
export const heading = (text, icon) => ({ type: "heading", heading: text, icon });
export const ourCard = (name, config) => ({ type: `custom:gpo-display-${name}`, ...config });

/** Returns a card for each takeover, which shows only while that is in force. */
export const takeoversInForce = (hass) =>
  takeoversOf(hass).map(({ id, entities }) =>
    ourCard("takeover", { device: id, visibility: [{ condition: "state", entity: entities.active, state: "on" }] }),
  );

/** Returns the card of the other takeovers, which shows only while there are any. */
export function idleTakeovers(hass) {
  const conditions = takeoversOf(hass).map(({ entities }) => ({ condition: "state", entity: entities.active, state_not: "on" }));
  return conditions.length > 0 && ourCard("takeover", { idle: true, visibility: [{ condition: "or", conditions }] });
}
