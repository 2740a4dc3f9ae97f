// Each set of opening hours: open or closed, the next change, and the displays changed by hand.

import { linkTo, siteOf, stateOf } from "../site.js";
import { moment } from "../words.js";
import { Card, h, header, link, note } from "./card.js";

const ADD_HOURS = "/config/integrations/dashboard/add?domain=gpo_display";

export class HoursCard extends Card {
  render(hass, say) {
    const sets = siteOf(hass).hours.filter((hours) => stateOf(hass, hours, "open"));
    if (!sets.length) {
      const add = hass.user.is_admin && h("a", { href: ADD_HOURS }, say("add_hours"));
      return h("ha-card", {}, header("mdi:store-clock-outline", say("no_hours"), add));
    }
    return h("ha-card", {}, sets.map((hours, index) => h("div", { class: index ? "item" : "" }, this.#set(hass, say, hours))));
  }

  #set(hass, say, hours) {
    const { name, entities } = hours;
    const open = stateOf(hass, hours, "open");
    const { hours: week, next_change, closed_by = [], overridden = [] } = open.attributes;
    const paused = stateOf(hass, hours, "active")?.state === "off";
    const closers = closed_by.map((entity) => hass.states[entity]?.attributes.friendly_name ?? entity).join(", ");
    const facts = [
      note(name),
      next_change && note(say("next_change", { time: moment(hass, next_change) })),
      closers && note(say("closed_by", { names: closers })),
    ];
    const resume = () => this.call("switch.turn_on", { entity_id: entities.active });
    const changed = ({ name, device_id }) => link(linkTo(hass, siteOf(hass).byId.get(device_id)), name);
    const edit = say(hass.user.is_admin ? "edit_week" : "see_week");
    return [
      header(
        open.state === "on" ? "mdi:store" : "mdi:store-off",
        hass.formatEntityState(open),
        h("div", {}, facts),
        week && h("div", { class: "buttons" }, this.button(edit, () => this.#openWeek(hass, week), { label: `${edit}: ${name}` })),
      ),
      (paused || overridden.length > 0) &&
        h(
          "div",
          { class: "item" },
          h(
            "div",
            { class: "row" },
            h("p", { class: "grow" }, say(paused ? "paused" : "overridden", { count: overridden.length })),
            entities.active && h("div", { class: "buttons" }, this.button(say("resume"), resume, { label: `${say("resume")}: ${name}` })),
          ),
          this.shortList(say, overridden, 3, changed),
        ),
    ];
  }

  /** Opens the editor of a Schedule helper, which is its settings, or else the entity itself. */
  #openWeek(hass, entityId) {
    const editable = hass.user.is_admin && entityId.startsWith("schedule.") && hass.states[entityId]?.attributes.editable;
    if (entityId.startsWith("calendar.")) {
      history.pushState(null, "", "/calendar");
      window.dispatchEvent(new CustomEvent("location-changed"));
      return;
    }
    const detail = { entityId, ...(editable && { view: "settings" }) };
    this.dispatchEvent(new CustomEvent("hass-more-info", { detail, bubbles: true, composed: true }));
  }
}
