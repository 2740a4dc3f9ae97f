// Every takeover, with Start or End. With `device`, that takeover alone. With `idle`, those not in force.

import { siteOf, stateOf, takeoversOf } from "../site.js";
import { moment } from "../words.js";
import { Card, h, header, note } from "./card.js";

export class TakeoverCard extends Card {
  static kind = "takeover";

  render(hass, say) {
    const { device, idle } = this.config;
    const isListed = (takeover) => !idle || stateOf(hass, takeover, "active").state !== "on";
    const takeovers = device ? [siteOf(hass).byId.get(device)] : takeoversOf(hass).filter(isListed);
    if (!takeovers.length) return h("ha-card", {}, header("mdi:bullhorn-outline", say("no_takeovers")));
    const isInForce = device && stateOf(hass, takeovers[0], "active")?.state === "on";
    return h(
      "ha-card",
      { class: isInForce ? "loud" : "" },
      takeovers.map((takeover, index) => h("div", { class: index ? "item" : "" }, this.#row(hass, say, takeover))),
    );
  }

  #row(hass, say, takeover) {
    const { name, entities } = takeover;
    const { state, attributes = {} } = stateOf(hass, takeover, "active") ?? {};
    const { since, displays: count = 0 } = attributes;
    const isOn = state === "on";
    const verb = isOn ? "end" : "start";
    const press = () => this.call(`switch.turn_${isOn ? "off" : "on"}`, { entity_id: entities.active });
    const options = { label: `${say(verb)}: ${name}`, confirm: !isOn && say("confirm_takeover", { name, count }) };
    const button = ["on", "off"].includes(state) && this.button(say(verb), press, options);
    const facts = note(isOn ? say("takeover_since", { time: moment(hass, since) }) : say("takeover"), say("display_count", { count }));
    return header(isOn ? "mdi:bullhorn" : "mdi:bullhorn-outline", name, facts, h("div", { class: "buttons" }, button));
  }
}
