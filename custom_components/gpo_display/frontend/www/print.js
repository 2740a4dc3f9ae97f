// A report as one page to print. It is built of elements, so a name is always text.

import { h, patch } from "./cards/card.js";
import { causesOf, day, nameOf, percent, worstOf } from "./report.js";
import { duration } from "./words.js";

const MOST_DISPLAYS = 5;
const STYLES = `
  body { max-width: 46em; margin: 1em auto; padding: 0 1em; font: 10pt/1.25 system-ui, sans-serif; color: #000; background: #fff; }
  h1 { margin: 0; font-size: 1.5em; }
  h2 { margin: 1.2em 0 0.2em; font-size: 1.1em; }
  p { margin: 0.2em 0; }
  .large { font-size: 2.6em; font-weight: 600; }
  table { width: 100%; font: inherit; border-collapse: collapse; }
  th, td { padding: 0.15em 0.5em; border-bottom: 1px solid #bbb; text-align: end; }
  td:first-child, th:first-child { padding-inline-start: 0; text-align: start; overflow-wrap: anywhere; }
  tr { break-inside: avoid; }
`;

function table(title, headings, rows) {
  const row = (tag, cells) => h("tr", {}, cells.map((cell) => h(tag, {}, cell)));
  return rows.length > 0 && h("div", {}, h("h2", {}, title), h("table", {}, row("th", headings), rows.map((cells) => row("td", cells))));
}

/** Fills a window that was just opened with a report, and asks to print it. */
export function printReport(page, hass, say, report) {
  const { site, areas, start, end } = report;
  const time = (hours) => (hours ? duration(hass, 3600 * hours) : "–");
  const headings = ["", ...["availability", "before", "downtime_heading", "unobserved_heading"].map((key) => say(key))];
  const figures = (name, one) => [
    name, percent(hass, one.availability), percent(hass, one.previous_availability), time(one.downtime_hours), percent(hass, one.unobserved_percent),
  ];
  const title = say("report_title", { start: day(hass, start, { year: "numeric" }), end: day(hass, end, { year: "numeric" }) });
  const worst = worstOf(report).slice(0, MOST_DISPLAYS);
  page.document.title = title;
  page.document.documentElement.lang = hass.language;
  patch(page.document.body, [
    h("style", {}, STYLES),
    h("h1", {}, title),
    h("p", {}, hass.config.location_name),
    h("p", { class: "large" }, percent(hass, site.availability)),
    h("p", {}, say("compared", { previous: percent(hass, site.previous_availability), unobserved: percent(hass, site.unobserved_percent) })),
    h("p", {}, say("availability_means")),
    table(say("areas"), headings, areas.map((area) => figures(area.name ?? say("other_displays"), area))),
    table(say("worst"), headings, worst.map((one) => figures([nameOf(say, one), one.area].filter(Boolean).join(" · "), one))),
    table(say("causes"), ["", say("downtime_heading")], causesOf(site).map(([cause, hours]) => [say.status(cause), time(hours)])),
  ].filter(Boolean));
  page.print();
}
