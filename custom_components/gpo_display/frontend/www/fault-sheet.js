// One page for a contractor: each display that needs attention or is out of service.

import { h } from "./cards/card.js";
import { print } from "./print.js";
import { adviceOf, messageOf, problemsOf, statusOf } from "./problems.js";
import { areaOf, siteOf, stateOf } from "./site.js";
import { duration, moment } from "./words.js";

const MOST_FAULTS = 3;
const DISPLAYS_IN_A_COLUMN = 15;
const MOST_COLUMNS = 3;

/** Returns the devices that the sheet lists. */
export const onTheSheet = (hass, devices) => [
  ...problemsOf(hass, devices).flatMap((row) => row.devices),
  ...devices.filter((device) => statusOf(hass, device) === "out_of_service"),
];

/** `entries` are those of the history, newest first. */
export function printFaultSheet(page, hass, say, devices, entries) {
  const dated = (time) => moment(hass, time, { weekday: undefined, year: "numeric" });
  const problems = entries.filter((entry) => entry.kind === "problem");
  const faultsOf = ({ id }) =>
    problems
      .filter(({ device_ids }) => device_ids.includes(id))
      .map((entry) => ({ ...entry, ...entry.own_times[id] }))
      .filter(({ ended }) => ended);
  const fault = ({ problem, time, ended }) => `${dated(time)}: ${say.status(problem)}, ${duration(hass, (Date.parse(ended) - Date.parse(time)) / 1000)}`;
  const entry = (device, ...more) => {
    // A display's model is its family, and its model ID has its set ID and its line's address.
    const { model, model_id } = hass.devices[device.id];
    const place = [areaOf(hass, device), siteOf(hass).byId.get(device.line)?.name, model_id, model];
    const faults = faultsOf(device).slice(0, MOST_FAULTS);
    const lines = [...more, faults.length > 0 && say("last_faults", { faults: faults.map(fault).join("; ") })];
    const head = h("p", {}, h("b", {}, device.name), ` · ${place.filter(Boolean).join(" · ")}`);
    return h("div", { class: "entry" }, head, lines.filter(Boolean).map((line) => h("p", {}, line)));
  };
  const group = (title, notes, listed) => {
    const columns = Math.min(MOST_COLUMNS, Math.ceil(listed.length / DISPLAYS_IN_A_COLUMN));
    return h("div", {}, h("h2", {}, title), notes.filter(Boolean).map((text) => h("p", {}, text)), h("div", { css: `columns: ${columns}` }, listed));
  };
  const problem = (row) =>
    group(messageOf(hass, say, row), [say("since", { time: dated(row.since) }), adviceOf(hass, say, row)], row.devices.map((device) => entry(device)));
  const outOfService = devices
    .filter((device) => statusOf(hass, device) === "out_of_service")
    .map((device) => {
      const { since, note } = stateOf(hass, device, "out_of_service")?.attributes ?? {};
      return entry(device, since && say("since", { time: dated(since) }), note);
    });
  print(page, hass, say("fault_sheet_title", { time: dated(Date.now()) }), [
    ...problemsOf(hass, devices).map(problem),
    outOfService.length > 0 && group(say.status("out_of_service"), [], outOfService),
  ]);
}
