// How the cards show one display, and count and switch several.

import { problemOf, statusOf } from "../problems.js";
import { displaysIn, stateOf } from "../site.js";
import { h } from "./card.js";

const powerOf = (hass, device) => stateOf(hass, device, "media_player");
const isOn = (hass, device) => ["on", "idle"].includes(powerOf(hass, device)?.state);
const isOff = (hass, device) => powerOf(hass, device)?.state === "off";

export function countOn(hass, say, displays) {
  const on = displays.filter((display) => isOn(hass, display)).length;
  const unknown = displays.length - on - displays.filter((display) => isOff(hass, display)).length;
  return say(unknown ? "count_on_unknown" : "count_on", { on, unknown, count: displays.length });
}

/** Returns a display's state in words, with the class and the icon that go with it. */
export function looksOf(hass, say, device) {
  const problem = problemOf(hass, device);
  if (problem) return { text: say.status(problem), tone: "red", icon: "mdi:alert-circle" };
  if (statusOf(hass, device) === "out_of_service") return { text: say.status("out_of_service"), tone: "", icon: "mdi:wrench" };
  const player = powerOf(hass, device);
  const on = isOn(hass, device);
  const source = on && player.attributes.source && hass.formatEntityAttributeValue(player, "source");
  const pending = Object.values(device.entities).some((entity) => hass.states[entity]?.attributes.pending);
  const words = [player && hass.formatEntityState(player), source, pending && say("has_pending")];
  return {
    text: words.filter(Boolean).join(" · "),
    tone: on ? "on" : "",
    icon: pending ? "mdi:timer-sand" : on ? "mdi:monitor" : "mdi:monitor-off",
  };
}

// The power state that a reason explains. The others explain either.
const EXPLAINS = { open: "on", closed: "off", nobody_there: "off", resting: "off" };

/** Returns why a display is on or off, such as "Off: nobody there". Nothing, if it is not as planned. */
export function whyOf(hass, say, device) {
  const { reason, held_by } = stateOf(hass, device, "status")?.attributes ?? {};
  const power = isOn(hass, device) ? "on" : powerOf(hass, device)?.state;
  const isAgainstPlan = ["unexpectedly_off", "unexpectedly_on", "not_answering", "line_down"].includes(problemOf(hass, device));
  if (!reason || isAgainstPlan || !["on", "off"].includes(power) || (EXPLAINS[reason] ?? power) !== power) return undefined;
  return say(`why_${reason}`, { power: say(power), name: held_by });
}

/** On and Off for these displays. Both always work, and Off for more than one asks first. */
export function powerButtons(card, say, name, devices) {
  const { hass } = card;
  // A display that is out of service is switched only from its own view.
  const meant = displaysIn(hass, devices).filter((one) => card.config.device === one.id || statusOf(hass, one) !== "out_of_service");
  const count = meant.length;
  const call = (power) => () => card.call("gpo_display.set_power", { device_id: meant.map(({ id }) => id) }, { power });
  if (!count) return false;
  const confirm = count > 1 && say("confirm_off", { name, count });
  return h(
    "div",
    { class: "buttons" },
    card.button(say("on"), call("on"), { label: say("turn_on", { name }), pressed: meant.every((one) => isOn(hass, one)) }),
    card.button(say("off"), call("off"), { label: say("turn_off", { name }), confirm, pressed: meant.every((one) => isOff(hass, one)) }),
  );
}
