// The displays of an area. While it is folded, it lists only those that have a problem.

import { problemOf } from "../problems.js";
import { areaOf, displaysIn, linkTo, siteOf } from "../site.js";
import { Card, h, icon, note } from "./card.js";
import { countOn, looksOf, powerButtons } from "./displays.js";

// When a whole line is down, the list of what needs attention says so once.
const MOST_WHILE_FOLDED = 3;

export class GroupCard extends Card {
  setConfig(config) {
    super.setConfig(config);
    this.expanded = !config.folded;
  }

  render(hass, say) {
    const { name = say("title"), devices = [] } = this.config;
    const displays = displaysIn(hass, devices.map((id) => siteOf(hass).byId.get(id)).filter(Boolean));
    const troubled = displays.filter((display) => problemOf(hass, display));
    const title = h(
      "button",
      { class: "fold row grow", onclick: this.toggleExpanded, "aria-expanded": this.expanded },
      icon(this.expanded ? "mdi:chevron-down" : "mdi:chevron-right"),
      h(
        "div",
        { class: "grow" },
        h("h2", {}, name),
        note(displays.length ? countOn(hass, say, displays) : say("empty_group")),
        troubled.length > 0 && h("p", { class: "note red" }, say("attention", { count: troubled.length })),
      ),
    );
    const listed = this.expanded ? displays : troubled.slice(0, MOST_WHILE_FOLDED);
    return h(
      "ha-card",
      {},
      h("div", { class: "row" }, title, powerButtons(this, say, name, displays)),
      h("ul", {}, listed.map((display) => this.#row(hass, say, display))),
    );
  }

  #row(hass, say, display) {
    const looks = looksOf(hass, say, display);
    const area = this.config.show_areas && areaOf(hass, display);
    const words = h("div", { class: "grow" }, h("p", { class: "name" }, display.name), note(area, looks.text));
    return h("li", { class: `item ${looks.tone}` }, h("a", { class: "plain row", href: linkTo(hass, display) }, icon(looks.icon), words));
  }
}
