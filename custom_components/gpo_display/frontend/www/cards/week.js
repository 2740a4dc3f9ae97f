// The site's availability in a period: by day, and by display with the worst first.

import { printReport } from "../print.js";
import { problemsOf } from "../problems.js";
import { causesOf, day, nameOf, percent, worstOf } from "../report.js";
import { linkTo, siteOf } from "../site.js";
import { duration } from "../words.js";
import { Card, h, header, link, note } from "./card.js";

const PERIODS = ["this_week", "this_month", "last_month"];
const FRESH_FOR = 300_000;
// Downtime grows while a problem lasts.
const FRESH_WITH_PROBLEMS = 30_000;
// The bars begin here, as a day of 97% would otherwise look like one of 100%.
const USUAL_FLOOR = 90;

export class WeekCard extends Card {
  #period = PERIODS[0];
  #report;
  #error;
  #asked = { at: 0 };

  render(hass, say) {
    this.#refresh(hass);
    const choose = (period) => () => {
      [this.#period, this.#report, this.#error] = [period, undefined, undefined];
      this.update();
    };
    const choice = (period) =>
      h("button", { onclick: choose(period), "aria-pressed": period === this.#period }, say.path(`selector.period.options.${period}`));
    const periods = h("div", { class: "buttons below tabs" }, PERIODS.map(choice));
    const head = (title, below) => header("mdi:chart-timeline-variant", title, below);
    if (!this.#report) return h("ha-card", {}, head(say("availability"), note(this.#error ?? say("loading"))), periods);
    const { site, displays } = this.#report;
    const down = worstOf(this.#report);
    const time = (hours) => duration(hass, 3600 * hours);
    const row = (one) => [
      h("div", { class: "buttons" }, h("p", { class: "grow" }, link(linkTo(hass, siteOf(hass).byId.get(one.device_id)), nameOf(say, one))), time(one.downtime_hours)),
      note(one.area, causesOf(one).map(([cause]) => say.status(cause)).join(", ")),
    ];
    return h(
      "ha-card",
      {},
      head(
        h("span", {}, h("span", { class: "large" }, percent(hass, site.availability)), " ", say("availability")),
        // Time that nobody watched may hide downtime, so no percentage stands without it.
        note(say("compared", { previous: percent(hass, site.previous_availability), unobserved: percent(hass, site.unobserved_percent) })),
      ),
      this.#bars(hass, say, site.days),
      periods,
      h("p", { class: "below" }, down.length ? say("downtime", { duration: time(site.downtime_hours), down: down.length, count: displays.length }) : say("no_downtime")),
      this.shortList(say, down, 2, row),
      h("div", { class: "buttons below" }, this.button(say("print"), () => this.#print(hass, say)), this.button(say("download"), () => this.#download())),
    );
  }

  #bars(hass, say, days) {
    const lowest = Math.min(...days.map(({ availability }) => availability ?? 100));
    const floor = Math.max(0, Math.min(USUAL_FLOOR, 10 * Math.ceil(lowest / 10) - 20));
    const bar = ({ date, availability, unobserved_percent }) => {
      const label = say("day", { date: day(hass, date), availability: percent(hass, availability), unobserved: percent(hass, unobserved_percent) });
      const tone = availability === null ? "none" : availability < 100 ? "short" : "";
      const height = availability === null ? 0 : (100 * (availability - floor)) / (100 - floor);
      return h("div", { class: `day ${tone}`, role: "img", title: label, "aria-label": label, css: `height: ${height}%` });
    };
    const scale = say("scale", { floor: percent(hass, floor), top: percent(hass, 100) });
    return h("div", {}, h("div", { class: "days below" }, days.map(bar)), note(`${day(hass, days[0].date)} – ${day(hass, days.at(-1).date)}`, scale));
  }

  #fetch() {
    return this.ask("get_report", { period: this.#period });
  }

  async #refresh(hass) {
    const problems = problemsOf(hass, siteOf(hass).onLines).map(({ problem, devices }) => [problem, devices.map(({ id }) => id)]);
    const [about, before] = [JSON.stringify([this.#period, problems]), this.#asked];
    const isFresh = Date.now() - before.at < (problems.length ? FRESH_WITH_PROBLEMS : FRESH_FOR);
    if (before.isUnderWay || (isFresh && before.about === about && before.devices === hass.devices)) return;
    const period = this.#period;
    this.#asked = { at: Date.now(), about, devices: hass.devices, isUnderWay: true };
    const [report, error] = await this.#fetch().then((found) => [found], ({ message }) => [undefined, message]);
    if (period === this.#period) [this.#report, this.#error] = [report, error];
    this.#asked.isUnderWay = false;
    this.update();
  }

  async #print(hass, say) {
    const page = window.open();
    if (!page) return [say("print_blocked")];
    printReport(page, hass, say, await this.#fetch());
    return [];
  }

  async #download() {
    const { csv, start, end } = await this.#fetch();
    // The byte-order mark has Excel read the names as UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: `gpo-displays-${start}-${end}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), FRESH_FOR);
  }
}
