// What is wrong, longest first, with what to try. With `device`, for that display or wall alone.

import { messageOf, problemsOf, statusOf } from "../problems.js";
import { areaOf, displaysOf, linkTo, panelsOf, siteOf, stateOf } from "../site.js";
import { duration, moment } from "../words.js";
import { Card, h, header, link, note } from "./card.js";

export class AttentionCard extends Card {
  render(hass, say) {
    const own = siteOf(hass).byId.get(this.config.device);
    const devices = own ? [own, ...panelsOf(hass, own).filter(Boolean)] : siteOf(hass).onLines;
    const problems = problemsOf(hass, devices);
    const unknown = displaysOf(hass).filter((one) => devices.includes(one) && statusOf(hass, one) === "unknown");
    const doubt = unknown.length > 0 && note(say("unknown_count", { count: unknown.length }));
    if (!problems.length) {
      const [iconName, title] = doubt ? ["mdi:help-circle-outline", "none_known"] : ["mdi:check-circle-outline", "all_well"];
      return h("ha-card", { class: doubt ? "" : "well" }, header(iconName, say(title), doubt), this.#outOfService(hass, say, devices));
    }
    return h(
      "ha-card",
      { class: "bad" },
      h("div", { class: "red" }, header("mdi:alert-circle", say("attention", { count: problems.length }), doubt)),
      this.shortList(say, problems, 4, (problem) => this.#row(hass, say, problem)),
      this.#outOfService(hass, say, devices),
    );
  }

  #outOfService(hass, say, devices) {
    const row = (device) => {
      const since = stateOf(hass, device, "out_of_service")?.attributes.since;
      const facts = note(since ? say("out_since", { time: moment(hass, since) }) : say.status("out_of_service"), areaOf(hass, device));
      return h("li", { class: "item" }, link(linkTo(hass, device), device.name), facts);
    };
    return h("ul", {}, devices.filter((device) => statusOf(hass, device) === "out_of_service").map(row));
  }

  #row(hass, say, row) {
    const { problem, devices, lines, hint, since } = row;
    const lasted = duration(hass, Math.max(0, Date.now() - since) / 1000);
    const [line] = lines.size === 1 ? lines : [];
    // The network module may have said why. There is then a repair issue about it.
    const cause = stateOf(hass, line, "connection")?.attributes.cause;
    const [href, text] = cause ? ["/config/repairs", "open_repair"] : [`/config/devices/device/${line?.id}`, "open_line"];
    const advice = cause ? say.path(`issues.${cause}.title`) : !(hint && lines.size < 2) && say(`try_${problem}`);
    return [
      h("p", {}, link(devices.length === 1 ? linkTo(hass, devices[0]) : undefined, messageOf(hass, say, row))),
      h("p", { class: "red" }, say("problem_for", { problem: say.status(problem), duration: lasted })),
      advice && note(advice),
      line && hass.user.is_admin && h("a", { href }, say(text)),
    ];
  }
}
