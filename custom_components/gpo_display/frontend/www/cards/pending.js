// Wraps a stock tile, and marks it while its value waits for the display to come on.
// A control keeps what the user chose even if that was refused, so the tile is then made anew.

import { loadWords } from "../words.js";

const STYLES = `
  :host { display: block; }
  p { margin: 2px 12px 0; color: var(--secondary-text-color); font-size: 0.85em; font-style: italic; }
  .pending { border: 2px dashed var(--warning-color); border-radius: var(--ha-card-border-radius, 12px); padding: 2px; }
`;

// How long the entity may take to follow its control.
const PATIENCE = 2000;

export class PendingCard extends HTMLElement {
  #frame = document.createElement("div");
  #tile = document.createElement("hui-card");
  #mark = document.createElement("p");
  #timer;

  constructor() {
    super();
    const style = Object.assign(document.createElement("style"), { textContent: STYLES });
    this.#frame.append(this.#tile, this.#mark);
    this.attachShadow({ mode: "open" }).append(style, this.#frame);
    // The controls stop their events on the way up.
    this.#frame.addEventListener("pointerdown", () => clearTimeout(this.#timer), { capture: true });
    for (const type of ["value-changed", "change"]) this.#frame.addEventListener(type, () => this.#awaitChange(), { capture: true });
  }

  #awaitChange() {
    const stateNow = () => this.#tile.hass.states[this.#tile.config.entity];
    const before = stateNow();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => stateNow() === before && this.#renew(), PATIENCE);
  }

  #renew() {
    const { hass, config } = this.#tile;
    const tile = Object.assign(document.createElement("hui-card"), { hass, config });
    this.#tile.replaceWith(tile);
    this.#tile = tile;
  }

  setConfig({ card }) {
    this.#tile.config = card;
  }

  getGridOptions() {
    return { columns: "full" };
  }

  set hass(hass) {
    const pending = Boolean(hass.states[this.#tile.config.entity]?.attributes.pending);
    this.#tile.hass = hass;
    this.#frame.classList.toggle("pending", pending);
    this.#mark.hidden = !pending;
    if (pending) loadWords(hass).then((say) => (this.#mark.textContent = say("pending")));
  }
}
