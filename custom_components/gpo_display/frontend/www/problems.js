// What is wrong with the site, from the status sensors.

import { areaOf, panelsOf, siteOf, stateOf, takeoversOf } from "./site.js";

const WELL = ["ok", "standby", "starting", "out_of_service", "unknown"];
const OF_A_LINE = ["line_down", "not_loaded"];
const MOST_NAMES = 3;
// Before this, Spanish has "e" in place of "y".
const SOUNDS_LIKE_I = /^h?[ií](?![aeou])/i;

/** Returns a display's or a wall's status. Without a status sensor, its media player has to tell. */
export function statusOf(hass, device) {
  const status = stateOf(hass, device, "status")?.state;
  if (status) return status === "unavailable" ? "not_loaded" : status;
  const power = stateOf(hass, device, "media_player")?.state;
  return { unavailable: "not_answering", on: "ok", idle: "no_signal", off: "standby" }[power] ?? "unknown";
}

export function problemOf(hass, device) {
  const status = statusOf(hass, device);
  return WELL.includes(status) ? undefined : status;
}

/** Returns what a device's line says of its problem: when it began, and its cause. */
function listed(hass, device) {
  const line = siteOf(hass).byId.get(device.line);
  const { displays = [], causes = [] } = stateOf(hass, line, "needs_attention")?.attributes ?? {};
  // The line remembers the beginning across restarts, and a state does not.
  const state = stateOf(hass, device, "status") ?? stateOf(hass, device, "media_player");
  const own = displays.find(({ device_id }) => device_id === device.id);
  const cause = causes.find(({ device_ids }) => device_ids.includes(device.id));
  return { line, since: Date.parse(own?.since ?? state.last_changed), cause, snoozedUntil: own?.snoozed_until };
}

/** Whether a wall is incomplete only because of panels that have a problem of their own. */
function isToldByItsPanels(hass, wall) {
  const flaws = stateOf(hass, wall, "status")?.attributes.flaws ?? [];
  const flawed = panelsOf(hass, wall).filter((_, place) => flaws[place]);
  return flawed.length > 0 && flawed.every((panel) => panel && problemOf(hass, panel));
}

/** Returns the IDs of the devices whose state may now make a call fail. */
export function obstaclesOf(hass) {
  const { onLines, hours } = siteOf(hass);
  const isActive = (rule) => stateOf(hass, rule, "active")?.state === "on";
  const devices = [...onLines.filter((one) => problemOf(hass, one)), ...takeoversOf(hass).filter(isActive), ...hours.filter((one) => !isActive(one))];
  return devices.map(({ id }) => id);
}

/** Returns a row for each cause of a problem of these devices, longest first. */
export function problemsOf(hass, devices) {
  const rows = new Map();
  for (const device of devices) {
    const problem = problemOf(hass, device);
    if (!problem || (problem === "incomplete" && isToldByItsPanels(hass, device))) continue;
    const { line, since, cause, snoozedUntil } = listed(hass, device);
    const isOfLine = OF_A_LINE.includes(problem);
    const key = cause?.id ?? (isOfLine ? device.line : device.id);
    if (!rows.has(key)) rows.set(key, { problem, since, snoozedUntil, isAnnounced: Boolean(cause), devices: [], lines: new Set() });
    const row = rows.get(key);
    row.devices.push(device);
    row.since = Math.min(row.since, since);
    row.snoozedUntil &&= snoozedUntil;
    row.hint ??= cause?.hint;
    if (isOfLine && line) row.lines.add(line);
  }
  return [...rows.values()].sort((a, b) => a.since - b.since);
}

/** Returns a row in the words of the triggers' `message`, in the user's language. */
export function messageOf(hass, say, { problem, devices, lines, hint }) {
  const list = (names, many) => {
    if (names.length > MOST_NAMES) return say.common(many, { count: names.length });
    const end = SOUNDS_LIKE_I.test(names.at(-1)) ? "list_end_before_i" : "list_end";
    return names.length > 1 ? say.common(end, { first: names.slice(0, -1).join(", "), last: names.at(-1) }) : names[0];
  };
  const areas = [...new Set(devices.map((device) => areaOf(hass, device)).filter(Boolean))].sort();
  const named = list(devices.map(({ name }) => name), "many_displays");
  const who = areas.length ? say.common("who_in", { who: named, areas: list(areas, "many_areas") }) : named;
  const said = say.common(`problem_${problem}_${devices.length > 1 ? "many" : "one"}`, { who });
  return hint && lines.size < 2 ? `${said} ${say.common(hint.key, hint.names)}` : said;
}

/** Returns why a row's line is down, if its network module has said. There is then a repair issue. */
export function bridgeProblemOf(hass, { lines }) {
  return lines.size === 1 ? stateOf(hass, [...lines][0], "connection")?.attributes.cause : undefined;
}

/** Returns what to try, unless the row's message says that already. */
export function adviceOf(hass, say, row) {
  const cause = bridgeProblemOf(hass, row);
  return cause ? say.path(`issues.${cause}.title`) : !(row.hint && row.lines.size < 2) && say(`try_${row.problem}`);
}
