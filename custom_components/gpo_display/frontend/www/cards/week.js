// The downtime of the last seven days and today, worst first, and the report as a download.

import { linkTo, siteOf } from "../site.js";
import { duration } from "../words.js";
import { Card, h, header, link, note } from "./card.js";

const DAY = 86_400_000;
const FRESH_FOR = 300_000;

/** Returns the date a week ago, in Home Assistant's time zone. */
function weekAgo(hass) {
  const today = new Date().toLocaleDateString("en-CA", { timeZone: hass.config.time_zone });
  return new Date(Date.parse(today) - 7 * DAY).toISOString().slice(0, 10);
}

export class WeekCard extends Card {
  #report;
  #error;
  #askedAt = 0;
  #askedFor;

  render(hass, say) {
    this.#refresh(hass);
    const download = h("div", { class: "buttons" }, this.button(say("download"), () => this.#download(hass)));
    const head = (...below) => header("mdi:chart-timeline-variant", say("week"), h("div", {}, below), download);
    if (!this.#report) return h("ha-card", {}, head(note(this.#error ?? say("loading"))));
    const { displays, start } = this.#report;
    const time = (hours) => duration(hass, 3600 * hours);
    const sum = (key) => displays.reduce((total, display) => total + display[key], 0);
    const down = displays.filter(({ downtime_hours }) => downtime_hours > 0).sort((a, b) => b.downtime_hours - a.downtime_hours);
    const total = down.length
      ? say("downtime", { duration: time(sum("downtime_hours")), down: down.length, count: displays.length })
      : say("no_downtime");
    // Time that nobody watched may hide downtime, so a clean record must not claim it.
    const unobserved = sum("unobserved_hours") / displays.length;
    const since = new Date(start).toLocaleDateString(hass.language, { day: "numeric", month: "short", timeZone: "UTC" });
    const row = ({ name, device_id, area, downtime_hours, causes }) => [
      h("div", { class: "buttons" }, h("p", { class: "grow" }, link(linkTo(hass, siteOf(hass).byId.get(device_id)), name)), time(downtime_hours)),
      h("div", { class: "bar", css: `width: ${(100 * downtime_hours) / down[0].downtime_hours}%` }),
      note(area, Object.keys(causes).sort((a, b) => causes[b] - causes[a]).map(say.status).join(", ")),
    ];
    return h(
      "ha-card",
      {},
      head(note(say("since", { date: since }))),
      h("p", {}, total),
      unobserved >= 1 && note(say("unobserved", { duration: time(unobserved) })),
      this.shortList(say, down, 3, row),
    );
  }

  #fetch(hass) {
    return this.ask("get_report", { start: weekAgo(hass) });
  }

  async #refresh(hass) {
    if (Date.now() - this.#askedAt < FRESH_FOR && this.#askedFor === hass.devices) return;
    [this.#askedAt, this.#askedFor] = [Date.now(), hass.devices];
    try {
      this.#report = await this.#fetch(hass);
    } catch (error) {
      [this.#report, this.#error] = [undefined, error.message];
    }
    this.update();
  }

  async #download(hass) {
    const { csv, start, end } = (this.#report = await this.#fetch(hass));
    // The byte-order mark has Excel read the names as UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: `gpo-displays-${start}-${end}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), FRESH_FOR);
  }
}
