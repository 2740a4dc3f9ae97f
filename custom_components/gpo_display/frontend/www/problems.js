// What is wrong with the site, from the status sensors.

import { areaOf, displaysOf, siteOf, stateOf } from "./site.js";

const WELL = ["ok", "standby", "starting", "out_of_service", "unknown"];
const OF_A_LINE = ["line_down", "not_loaded"];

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

/** Returns when a problem began. The line remembers that across restarts, and a state does not. */
function since(hass, device) {
  const line = siteOf(hass).byId.get(device.line);
  const listed = stateOf(hass, line, "needs_attention")?.attributes.displays ?? [];
  const state = stateOf(hass, device, "status") ?? stateOf(hass, device, "media_player");
  return Date.parse(listed.find(({ device_id }) => device_id === device.id)?.since ?? state.last_changed);
}

/**
 * Returns the problems of these devices, longest first. A line that is down is one problem, which
 * has `line` and the `count` of its displays. A line with one display goes by that display's name.
 */
export function problemsOf(hass, devices) {
  const found = new Map();
  for (const device of devices) {
    const problem = problemOf(hass, device);
    const ofLine = OF_A_LINE.includes(problem);
    const key = ofLine ? device.line : device.id;
    if (!problem || found.has(key)) continue;
    const row = { problem, device, name: device.name, area: areaOf(hass, device), since: since(hass, device) };
    if (ofLine) {
      const count = displaysOf(hass).filter(({ line }) => line === device.line).length;
      const line = siteOf(hass).byId.get(device.line) ?? device;
      Object.assign(row, { line }, count > 1 && { count, device: undefined, name: line.name, area: undefined });
    }
    found.set(key, row);
  }
  return [...found.values()].sort((a, b) => a.since - b.since);
}
