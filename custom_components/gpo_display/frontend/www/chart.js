// A bar for each day's availability, with its axes. The card and the printed report both show it.

import { h } from "./cards/card.js";
import { day, percent } from "./report.js";

// The bars begin here at the highest, as a day of 97% would otherwise look like one of 100%.
const USUAL_FLOOR = 90;
const DAYS_IN_A_WEEK = 7;

export function chart(hass, say, days) {
  const lowest = Math.min(...days.map(({ availability }) => availability ?? 100));
  const floor = Math.max(0, Math.min(USUAL_FLOOR, 10 * Math.ceil(lowest / 10) - 10));
  const bar = ({ date, availability, unobserved_percent }) => {
    const label = say("day", { date: day(hass, date), availability: percent(hass, availability), unobserved: percent(hass, unobserved_percent) });
    const height = availability === null ? 0 : (100 * (availability - floor)) / (100 - floor);
    return h("div", { class: `day ${availability === null ? "none" : ""}`, role: "img", title: label, "aria-label": label, css: `height: ${height}%` });
  };
  const dateOf = ({ date }, index) => {
    if (days.length <= DAYS_IN_A_WEEK) return day(hass, date, { weekday: "short", day: undefined, month: undefined });
    return index % DAYS_IN_A_WEEK === 0 && day(hass, date);
  };
  return h(
    "div",
    { class: "chart" },
    h("div", { class: "scale" }, [100, (100 + floor) / 2, floor].map((level) => h("span", {}, percent(hass, level)))),
    h("div", { class: "days" }, days.map(bar)),
    h("div", { class: "dates" }, days.map((one, index) => h("span", {}, dateOf(one, index)))),
  );
}
