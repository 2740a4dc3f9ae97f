// Wraps a stock tile, and marks it while its value waits for the display to come on.

import { loadWords } from "../words.js";

const STYLES = `
  :host { display: block; }
  p { margin: 2px 12px 0; color: var(--secondary-text-color); font-size: 0.85em; font-style: italic; }
  .pending { border: 2px dashed var(--warning-color); border-radius: var(--ha-card-border-radius, 12px); padding: 2px; }
`;

export class PendingCard extends HTMLElement {
  #frame = document.createElement("div");
  #tile = document.createElement("hui-card");
  #mark = document.createElement("p");

  constructor() {
    super();
    const style = Object.assign(document.createElement("style"), { textContent: STYLES });
    this.#frame.append(this.#tile, this.#mark);
    this.attachShadow({ mode: "open" }).append(style, this.#frame);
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
