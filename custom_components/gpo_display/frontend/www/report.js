// What the cards and the printed pages of the report and the history share.

import { duration } from "./words.js";

const HISTORY_DAYS = 398;

export const percent = (hass, value) =>
  value === null ? "–" : (value / 100).toLocaleString(hass.language, { style: "percent", maximumFractionDigits: 2 });

export const day = (hass, date, more) =>
  new Date(date).toLocaleDateString(hass.language, { day: "numeric", month: "short", timeZone: "UTC", ...more });

/** Returns the displays that had downtime, worst first. */
export const worstOf = ({ displays }) =>
  displays.filter(({ downtime_hours }) => downtime_hours > 0).sort((a, b) => b.downtime_hours - a.downtime_hours);

/** Returns each cause with its hours, largest first. */
export const causesOf = ({ causes }) => Object.entries(causes).sort((a, b) => b[1] - a[1]);

export const nameOf = (say, { name, removed }) => (removed ? say(`name_${removed}`, { name }) : name);

/** Returns the total downtime in words. */
export function downtimeOf(hass, say, report) {
  const { length: down } = worstOf(report);
  return down ? say("downtime", { duration: duration(hass, 3600 * report.site.downtime_hours), down, count: report.displays.length }) : say("no_downtime");
}

/** Has the browser save a table. The byte-order mark has Excel read the names as UTF-8. */
export function download(name, csv) {
  const href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Returns the period of `get_history` that holds all that is kept. */
export const allHistory = () => ({ start: new Date(Date.now() - HISTORY_DAYS * 86_400_000).toISOString().slice(0, 10) });
