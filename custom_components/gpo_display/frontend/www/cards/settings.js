// The displays whose settings differ from their saved copy. With `device`, that display in any case.

import { displaysOf, linkTo, siteOf, stateOf } from "../site.js";
import { moment } from "../words.js";
import { Card, h, header, link, note } from "./card.js";

const MOST_ERRORS = 3;

const sensorOf = (hass, display) => stateOf(hass, display, "settings_changed");

export class SettingsCard extends Card {
  static kind = "display";

  render(hass, say) {
    const own = siteOf(hass).byId.get(this.config.device);
    if (own) {
      const state = sensorOf(hass, own);
      const title = state?.attributes.saved_at && note(hass.formatEntityState(state));
      return h("ha-card", {}, header("mdi:content-save-outline", say("settings"), title), this.#details(hass, say, own));
    }
    const displays = displaysOf(hass).filter((display) => sensorOf(hass, display));
    const having = (state) => displays.filter((display) => sensorOf(hass, display).state === state);
    const unsaved = displays.filter((display) => !sensorOf(hass, display).attributes.saved_at);
    const counted = new Set([...having("on"), ...having("off"), ...unsaved]);
    const uncompared = displays.filter((display) => !counted.has(display));
    const counts = { changed: having("on"), as_saved: having("off"), uncompared, unsaved };
    const summary = Object.entries(counts).map(([key, { length }]) => length && say(`count_${key}`, { count: length }));
    // Only those without a copy, so that one tap cannot make every change the saved state.
    const save = hass.user.is_admin && unsaved.length > 0 &&
      this.button(say("save"), () => this.#run(say, "save_settings", unsaved), { label: say("save_unsaved") });
    return h(
      "ha-card",
      {},
      header("mdi:content-save-outline", say("settings"), note(...summary), h("div", { class: "buttons" }, save)),
      this.shortList(say, counts.changed, 2, (display) => [link(linkTo(hass, display), display.name), ...this.#details(hass, say, display)]),
    );
  }

  #details(hass, say, display) {
    const { name } = display;
    const { saved_at, differences = [] } = sensorOf(hass, display)?.attributes ?? {};
    const spell = (setting, value) =>
      typeof value === "boolean" ? say(value ? "on" : "off") : (say.path(`entity.select.${setting}.state.${value}`) ?? value);
    const line = ({ setting, name, saved, now, pending, pending_value }) => {
      const text = say(pending ? "difference_pending" : "difference", { name, now: spell(setting, now), saved: spell(setting, saved), next: spell(setting, pending_value) });
      return h("p", { class: pending ? "pending" : "" }, text);
    };
    const button = (verb, confirm) =>
      this.button(say(verb), () => this.#run(say, `${verb}_settings`, [display]), {
        label: `${say(verb)}: ${name}`,
        confirm: confirm && say(`confirm_${verb}`, { name }),
      });
    return [
      note(saved_at ? say("saved_at", { time: moment(hass, saved_at) }) : say("never_saved")),
      ...differences.map(line),
      h("div", { class: "buttons below" }, hass.user.is_admin && button("save", saved_at), saved_at && button("restore", true)),
    ];
  }

  /** Resolves to the errors, which the action gives in its response. */
  async #run(say, action, displays) {
    const response = await this.ask(action, {}, { device_id: displays.map(({ id }) => id) });
    const errors = response.displays.map(({ error }) => error).filter(Boolean);
    const more = errors.length - MOST_ERRORS;
    return [...errors.slice(0, MOST_ERRORS), ...(more > 0 ? [say("more_failed", { count: more })] : [])];
  }
}
