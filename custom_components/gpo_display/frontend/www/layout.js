// Shorthands for the configuration of sections and cards.

export const section = (cards, more) => ({ type: "grid", cards: cards.filter(Boolean), ...more });
export const heading = (text, icon) => ({ type: "heading", heading: text, icon });
export const ourCard = (name, config) => ({ type: `custom:gpo-display-${name}`, ...config });
