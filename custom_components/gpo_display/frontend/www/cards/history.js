// The last entries of the history. With `device`, those of that display or wall.

import { statusOf } from "../problems.js";
import { allHistory, download } from "../report.js";
import { displaysIn, siteOf, stateOf } from "../site.js";
import { duration, moment } from "../words.js";
import { Card, h, header, note } from "./card.js";
import { Fetched } from "./fetched.js";

const MOST_ENTRIES = 20;
// A problem becomes an entry a while after its status has changed, and settings change no state.
const TIMES = { freshFor: 30_000, pause: 3000 };

export class HistoryCard extends Card {
  #history = new Fetched(this);

  setConfig(config) {
    this.#history.forget();
    super.setConfig(config);
  }

  render(hass, say) {
    const own = siteOf(hass).byId.get(this.config.device);
    const looks = (one) => [statusOf(hass, one), stateOf(hass, one, "media_player")?.attributes.source];
    const about = JSON.stringify(displaysIn(hass, own ? [own] : siteOf(hass).onLines).map(looks));
    this.#history.refresh(() => this.#fetch({ limit: MOST_ENTRIES }), about, TIMES);
    const { value: { entries = [], dropped = [] } = {}, value, error } = this.#history;
    const state = error ? say.error(error) : !value ? say("loading") : !entries.length && say("no_history");
    const save = entries.length > 0 && this.button(say("download"), () => this.#download(), { label: say("download_history") });
    const lost = dropped.reduce((sum, { count }) => sum + count, 0);
    return h(
      "ha-card",
      {},
      header("mdi:history", say("history"), note(state, lost > 0 && say("dropped", { count: lost })), h("div", { class: "buttons" }, save)),
      this.shortList(say, entries, 3, (entry) => this.#row(hass, say, entry), "show_last"),
    );
  }

  #row(hass, say, { time, ended, message, by }) {
    const lasted = ended ? duration(hass, (Date.parse(ended) - Date.parse(time)) / 1000) : ended === null && say("lasts");
    return [h("p", {}, message), note(moment(hass, time), lasted, by)];
  }

  #fetch(more) {
    return this.ask("get_history", { ...allHistory(), ...more }, this.config.device && { device_id: this.config.device });
  }

  async #download() {
    download("gpo-displays-history.csv", (await this.#fetch()).csv);
  }
}
