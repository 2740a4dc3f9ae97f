// Each set of opening hours: open or closed, the next change, and the displays that people changed.

import { linkTo, siteOf, stateOf } from "../site.js";
import { moment } from "../words.js";
import { Card, h, header, link, note } from "./card.js";

const ADD_HOURS = "/config/integrations/dashboard/add?domain=gpo_display";
const DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const HOUR = 3_600_000;

/** Returns the last full hour up to a time, as a date and time field holds it. */
function fullHour(hass, time) {
  const timeZone = hass.locale.time_zone === "server" ? hass.config.time_zone : undefined;
  return `${new Date(time).toLocaleString("sv", { timeZone }).slice(0, 13).replace(" ", "T")}:00`;
}

function navigate(path) {
  history.pushState(null, "", path);
  window.dispatchEvent(new CustomEvent("location-changed"));
}

async function addHours(hass) {
  await hass.callWS({ type: "gpo_display/add_opening_hours" });
  navigate(ADD_HOURS);
}

/** Returns a Schedule helper's week as a table. Blocks that touch are one. */
function weekTable(hass, say, week) {
  const row = (day, index) => {
    const edges = (week[day] ?? []).flat().filter((edge, _, all) => all.indexOf(edge) === all.lastIndexOf(edge));
    const blocks = edges.flatMap((edge, n) => (n % 2 ? [] : [`${edge}–${edges[n + 1]}`]));
    // 1 January 2024 was a Monday.
    const name = new Date(2024, 0, 1 + index).toLocaleDateString(hass.language, { weekday: "long" });
    return h("tr", {}, h("th", {}, name), h("td", {}, blocks.join(", ") || say("closed_day")));
  };
  return h("table", { class: "below" }, DAYS.map(row));
}

export class HoursCard extends Card {
  // The opening hours and the state for which the user is choosing a time.
  #asking;
  #showsWeekOf;

  render(hass, say) {
    const sets = siteOf(hass).hours.filter((hours) => stateOf(hass, hours, "open"));
    if (!sets.length) {
      const add = hass.user.is_admin && this.button(say("add_hours"), () => addHours(hass));
      return h("ha-card", {}, header("mdi:store-clock-outline", say("no_hours")), add);
    }
    return h("ha-card", {}, sets.map((hours, index) => h("div", { class: index ? "item" : "" }, this.#set(hass, say, hours))));
  }

  #set(hass, say, hours) {
    const { name, entities } = hours;
    const open = stateOf(hass, hours, "open");
    const { hours: source, week, next_change, closed_by = [], overridden = [] } = open.attributes;
    const paused = stateOf(hass, hours, "active")?.state === "off";
    const closers = closed_by.map((entity) => hass.states[entity]?.attributes.friendly_name ?? entity).join(", ");
    const facts = [
      note(name),
      next_change && note(say("next_change", { time: moment(hass, next_change) })),
      closers && note(say("closed_by", { names: closers })),
    ];
    const resume = () => this.call("switch.turn_on", { entity_id: entities.active });
    const changed = ({ name, device_id }) => link(linkTo(hass, siteOf(hass).byId.get(device_id)), name);
    const showsWeekHere = week && !hass.user.is_admin;
    const edit = say(hass.user.is_admin ? "edit_week" : week ? "show_week" : "see_week");
    const toggleWeek = () => void (this.#showsWeekOf = this.#showsWeekOf === hours.id ? undefined : hours.id);
    return [
      header(
        open.state === "on" ? "mdi:store" : "mdi:store-off",
        hass.formatEntityState(open),
        h("div", {}, facts),
        source && h("div", { class: "buttons" }, this.button(edit, showsWeekHere ? toggleWeek : () => this.#openWeek(hass, source), { label: `${edit}: ${name}` })),
      ),
      week && this.#showsWeekOf === hours.id && weekTable(hass, say, week),
      !paused && this.#override(hass, say, hours, open),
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

  #override(hass, say, { id, name, entities }, { state, attributes }) {
    const { held_until: heldUntil, next_change: nextChange } = attributes;
    const hold = async (data) => {
      await this.call("gpo_display.override_hours", { entity_id: entities.open }, data);
      this.#asking = undefined;
    };
    const choice = (text, asking) => {
      const onclick = () => {
        this.#asking = asking;
        this.update();
      };
      return h("button", { onclick, "aria-label": `${text}: ${name}` }, text);
    };
    const row = (...children) => h("div", { class: "buttons below" }, children);
    if (this.#asking?.id === id) {
      const { wanted, text, suggested } = this.#asking;
      const until = () => {
        const { value } = this.shadowRoot.querySelector("input");
        return hass.locale.time_zone === "server" || !value ? value : new Date(value).toISOString();
      };
      const field = h("label", {}, `${text} `, h("input", { type: "datetime-local", value: suggested }));
      return row(field, this.button(say("set"), () => hold({ state: wanted, until: until() })), choice(say("cancel")));
    }
    if (heldUntil) {
      const text = say(state === "on" ? "held_open" : "held_closed", { time: moment(hass, heldUntil) });
      return row(h("p", { class: "grow" }, text), this.button(say("usual_hours"), () => hold({ state: "usual" }), { label: `${say("usual_hours")}: ${name}` }));
    }
    const ask = (wanted, key) => {
      // To stay as it is means something only after the next change.
      const staysAsItIs = (wanted === "open") === (state === "on") && nextChange;
      const time = staysAsItIs ? Date.parse(nextChange) + HOUR : Date.now() + 2 * HOUR;
      return choice(say(key), { id, wanted, text: say(key), suggested: fullHour(hass, time) });
    };
    return row(ask("open", state === "on" ? "stay_open_until" : "open_until"), ask("closed", "close_until"));
  }

  /** Opens the editor of a Schedule helper, which is its settings, or else the entity itself. */
  #openWeek(hass, entityId) {
    const editable = hass.user.is_admin && entityId.startsWith("schedule.") && hass.states[entityId]?.attributes.editable;
    if (entityId.startsWith("calendar.")) {
      navigate("/calendar");
      return;
    }
    const detail = { entityId, ...(editable && { view: "settings" }) };
    this.dispatchEvent(new CustomEvent("hass-more-info", { detail, bubbles: true, composed: true }));
  }
}
