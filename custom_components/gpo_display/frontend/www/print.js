// Pages to print, and the report as one. They are built of elements, so a name is always text.

import { h, patch } from "./cards/card.js";
import { CHART_STYLES } from "./cards/styles.js";
import { chart } from "./chart.js";
import { causesOf, day, downtimeOf, nameOf, percent, worstOf } from "./report.js";
import { duration } from "./words.js";

const MOST_DISPLAYS = 5;
// What fits on both A4 and Letter inside a browser's margins, in pixels.
const PAGE_HEIGHT = 930;
const SIZES_IN_POINTS = [10, 9, 8, 7, 6, 5.5, 5, 4.5];
const STYLES = `${CHART_STYLES}
  @page { margin: 14mm; }
  body { width: 180mm; margin: 0 auto; font: 10pt/1.25 system-ui, sans-serif; color: #000; background: #fff; }
  h1 { margin: 0; font-size: 1.5em; }
  h2 { margin: 1.2em 0 0.2em; font-size: 1.1em; }
  p { margin: 0.2em 0; }
  .large { font-size: 2.6em; font-weight: 600; }
  table { width: 100%; font: inherit; border-collapse: collapse; }
  th, td { padding: 0.15em 0.5em; border-bottom: 1px solid #bbb; text-align: end; }
  td:first-child, th:first-child { padding-inline-start: 0; text-align: start; overflow-wrap: anywhere; }
  tr, .entry { break-inside: avoid; }
  .entry { padding: 0.3em 0; border-top: 1px solid #bbb; overflow-wrap: anywhere; }
`;

function table(title, headings, rows) {
  const row = (tag, cells) => h("tr", {}, cells.map((cell) => h(tag, {}, cell)));
  return rows.length > 0 && h("div", {}, h("h2", {}, title), h("table", {}, row("th", headings), rows.map((cells) => row("td", cells))));
}

/** Opens a window for `fill`, at once, as a browser allows that only straight after a click. */
export async function withPage(say, fill) {
  const page = window.open();
  if (!page) return [say("print_blocked")];
  await fill(page).catch((error) => {
    page.close();
    throw error;
  });
  return [];
}

/** Fills a window, in the largest type that fits on one page, and asks to print it. */
export function print(page, hass, title, parts) {
  const { body, documentElement } = page.document;
  [page.document.title, documentElement.lang] = [title, hass.language];
  const content = h("div", {}, h("h1", {}, title), h("p", {}, hass.config.location_name), parts);
  patch(body, [h("style", {}, STYLES), content]);
  for (const size of SIZES_IN_POINTS) {
    body.style.fontSize = `${size}pt`;
    if (body.lastChild.offsetHeight <= PAGE_HEIGHT) break;
  }
  page.print();
}

export function printReport(page, hass, say, report) {
  const { site, areas, start, end } = report;
  const time = (hours) => (hours ? duration(hass, 3600 * hours) : "–");
  const headings = ["", ...["availability", "before", "downtime_heading", "unobserved_heading"].map((key) => say(key))];
  const figures = (name, one) => [
    name, percent(hass, one.availability), percent(hass, one.previous_availability), time(one.downtime_hours), percent(hass, one.unobserved_percent),
  ];
  const title = say("report_title", { start: day(hass, start, { year: "numeric" }), end: day(hass, end, { year: "numeric" }) });
  const worst = worstOf(report).slice(0, MOST_DISPLAYS);
  const byArea = [...areas.map((area) => figures(area.name ?? say("other_displays"), area)), figures(say("total"), site)];
  print(page, hass, title, [
    h("p", { class: "large" }, percent(hass, site.availability)),
    h("p", {}, say("compared", { previous: percent(hass, site.previous_availability), unobserved: percent(hass, site.unobserved_percent) })),
    h("p", {}, downtimeOf(hass, say, report)),
    h("p", {}, say("availability_means")),
    chart(hass, say, site.days),
    table(say("areas"), headings, byArea),
    table(say("worst"), headings, worst.map((one) => figures([nameOf(say, one), one.area].filter(Boolean).join(" · "), one))),
    table(say("causes"), ["", say("downtime_heading")], causesOf(site).map(([cause, hours]) => [say.status(cause), time(hours)])),
  ]);
}
