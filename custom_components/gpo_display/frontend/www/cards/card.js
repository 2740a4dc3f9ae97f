// What our cards share. They build elements and never parse markup, so a name is always text.

import { obstaclesOf } from "../problems.js";
import { KINDS, siteOf } from "../site.js";
import { loadWords } from "../words.js";
import { CHART_STYLES, STYLES } from "./styles.js";

const MINUTE = 60_000;
const ERRORS_STAY = 2 * MINUTE;

/** Describes an element as plain data. Children that are false or missing are left out. */
export const h = (tag, attributes, ...children) => ({ tag, attributes, children: children.flat().filter(Boolean) });
export const icon = (name) => h("ha-icon", { icon: name });
export const note = (...parts) => h("p", { class: "note" }, parts.filter(Boolean).join(" · "));
export const link = (href, ...children) => h(href ? "a" : "span", { href, class: "plain name" }, ...children);

/** The head of a card: an icon, a title over a note, and buttons. */
export const header = (iconName, title, below, ...buttons) =>
  h("div", { class: "row" }, icon(iconName), h("div", { class: "grow" }, h("h2", {}, title), below), ...buttons);

/**
 * Makes `parent`'s children match their descriptions. Elements are kept where they can be, so that
 * an update takes away neither the keyboard's focus nor a click that has begun.
 */
export function patch(parent, children) {
  children.forEach((child, index) => {
    const old = parent.childNodes[index];
    let node = old;
    if (old?.localName !== child.tag || !old) {
      node = child.tag ? document.createElement(child.tag) : document.createTextNode("");
      if (old) old.replaceWith(node);
      else parent.append(node);
    }
    if (!child.tag) {
      if (node.data !== child) node.data = child;
      return;
    }
    const { onclick, css, ...attributes } = child.attributes;
    node.onclick = onclick ?? null;
    for (const name of new Set([...(node.ownAttributes ?? []), ...Object.keys(attributes)])) {
      const value = attributes[name] ?? null;
      if (value === null) node.removeAttribute(name);
      else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
    }
    node.ownAttributes = Object.keys(attributes);
    if (css || node.hasAttribute("style")) node.style.cssText = css ?? "";
    patch(node, child.children);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

/** A card whose `render(hass, say)` returns its `ha-card`, described with `h`. */
export class Card extends HTMLElement {
  /** Which of `KINDS` its `device` may be. */
  static kind = "screen";

  #hass;
  #say;
  #due = false;
  #timer;
  #busy = new Set();
  #errors = [];
  #failedAt = 0;
  #obstacles = new Set();
  expanded = false;

  constructor() {
    super();
    this.attachShadow({ mode: "open" });
  }

  setConfig(config) {
    this.config = config;
    this.update();
  }

  getGridOptions() {
    return { columns: "full" };
  }

  get hass() {
    return this.#hass;
  }

  set hass(hass) {
    this.#hass = hass;
    this.update();
  }

  connectedCallback() {
    // Durations grow while no state changes.
    this.#timer = setInterval(() => this.update(), MINUTE / 4);
  }

  disconnectedCallback() {
    clearInterval(this.#timer);
  }

  /** Draws the card before the next frame, once however often it is called. */
  update() {
    if (this.#due || !this.#hass || !this.config) return;
    this.#due = true;
    requestAnimationFrame(async () => {
      const say = (this.#say = await loadWords(this.#hass).finally(() => (this.#due = false)));
      const card = this.#complaint(say) ?? this.render(this.#hass, say);
      this.#dropOldErrors();
      const errors = this.#errors.map((text) => h("p", { class: "red below", role: "alert" }, text));
      patch(this.shadowRoot, [h("style", {}, STYLES, CHART_STYLES), { ...card, children: [...card.children, ...errors] }]);
    });
  }

  /** Returns what to show in place of the card, if its device is gone or of another kind. */
  #complaint(say) {
    const { kind } = this.constructor;
    const device = siteOf(this.#hass).byId.get(this.config.device);
    if (!this.config.device || KINDS[kind](this.#hass).includes(device)) return undefined;
    const [title, about] = device ? [device.name, say(`not_a_${kind}`)] : [say(`missing_${kind}`), say("missing_about")];
    return h("ha-card", {}, header("mdi:help-circle-outline", title, note(about)));
  }

  /** An error goes once something that may have caused it has gone, or after a while. */
  #dropOldErrors() {
    if (!this.#errors.length) return;
    const present = new Set(obstaclesOf(this.#hass));
    const hasAnyGone = [...this.#obstacles].some((obstacle) => !present.has(obstacle));
    if (hasAnyGone || Date.now() - this.#failedAt > ERRORS_STAY) this.#errors = [];
    this.#obstacles = present;
  }

  /**
   * A button that waits for `action`. What that throws, and the texts that it resolves to, are shown
   * as errors in the card. `label` tells it from other buttons with the same text, and `pressed` marks the
   * one of a pair that holds.
   */
  button(text, action, { label = text, confirm, pressed } = {}) {
    const onclick = async () => {
      if (this.#busy.has(label) || (confirm && !(await this.#confirmed(confirm, text)))) return;
      this.#busy.add(label);
      this.#errors = [];
      this.update();
      try {
        this.#errors = (await action()) ?? [];
      } catch (error) {
        this.#errors = [this.#say.error(error)];
      }
      [this.#failedAt, this.#obstacles] = [Date.now(), new Set()];
      this.#busy.delete(label);
      this.update();
    };
    return h("button", { onclick, "aria-label": label, "aria-disabled": this.#busy.has(label), "aria-pressed": pressed }, text);
  }

  async #confirmed(text, confirmText) {
    return (await window.loadCardHelpers()).showConfirmationDialog(this, { text, confirmText });
  }

  /** Calls an action. Its error is thrown, and not shown in a toast. */
  async call(action, target, data = {}) {
    await this.#hass.callService(...action.split("."), data, target, false);
  }

  /** Calls one of our actions, and resolves to its response. */
  async ask(action, data, target) {
    return (await this.#hass.callService("gpo_display", action, data, target, false, true)).response;
  }

  toggleExpanded = () => {
    this.expanded = !this.expanded;
    this.update();
  };

  /** Lists the first `most` items, with a button for the rest. */
  shortList(say, items, most, row, showMore = "show_all") {
    const more = say(this.expanded ? "show_fewer" : showMore, { count: items.length });
    return [
      h("ul", {}, (this.expanded ? items : items.slice(0, most)).map((item) => h("li", { class: "item" }, row(item)))),
      items.length > most && h("button", { class: "below", onclick: this.toggleExpanded, "aria-expanded": this.expanded }, more),
    ];
  }
}
