// The site's availability in a period: by day, and by display with the worst first.

import { chart } from "../chart.js";
import { printReport, withPage } from "../print.js";
import { problemsOf } from "../problems.js";
import { causesOf, download, downtimeOf, nameOf, percent, worstOf } from "../report.js";
import { linkTo, siteOf } from "../site.js";
import { duration } from "../words.js";
import { Card, h, header, link, note } from "./card.js";
import { Fetched } from "./fetched.js";

const PERIODS = ["this_week", "this_month", "last_month"];
const FRESH_FOR = 300_000;
// Downtime grows while a problem lasts.
const FRESH_WITH_PROBLEMS = 30_000;

export class WeekCard extends Card {
  #period = PERIODS[0];
  #report = new Fetched(this);

  render(hass, say) {
    this.#refresh(hass);
    const choose = (period) => () => {
      this.#period = period;
      this.#report.forget();
      this.update();
    };
    const choice = (period) =>
      h("button", { onclick: choose(period), "aria-pressed": period === this.#period }, say.path(`selector.period.options.${period}`));
    const periods = h("div", { class: "buttons below tabs" }, PERIODS.map(choice));
    const head = (title, below) => header("mdi:chart-timeline-variant", title, below);
    const { value: report, error } = this.#report;
    if (!report) return h("ha-card", {}, head(say("availability"), note(error ? say.error(error) : say("loading"))), periods);
    const { site } = report;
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
      periods,
      chart(hass, say, site.days),
      h("p", { class: "below" }, downtimeOf(hass, say, report)),
      this.shortList(say, worstOf(report), 2, row),
      h("div", { class: "buttons below" }, this.button(say("print"), () => this.#print(hass, say)), this.button(say("download"), () => this.#download())),
    );
  }

  #fetch() {
    return this.ask("get_report", { period: this.#period });
  }

  #refresh(hass) {
    const { onLines } = siteOf(hass);
    const problems = problemsOf(hass, onLines).map(({ problem, devices }) => [problem, devices.map(({ id }) => id)]);
    const about = JSON.stringify([problems, onLines.map(({ name, area }) => [name, area])]);
    this.#report.refresh(() => this.#fetch(), about, { freshFor: problems.length ? FRESH_WITH_PROBLEMS : FRESH_FOR });
  }

  #print(hass, say) {
    return withPage(say, async (page) => printReport(page, hass, say, await this.#fetch()));
  }

  async #download() {
    const { csv, start, end } = await this.#fetch();
    download(`gpo-displays-${start}-${end}.csv`, csv);
  }
}
