// A video wall, with each panel in its place.

import { gridOf, linkTo, panelsOf, siteOf, stateOf } from "../site.js";
import { Card, h, header, link, note } from "./card.js";
import { countOn, looksOf, powerButtons } from "./displays.js";

export class WallCard extends Card {
  static kind = "wall";

  render(hass, say) {
    const wall = siteOf(hass).byId.get(this.config.device);
    const grid = wall && gridOf(hass, wall);
    if (!grid) return h("ha-card", {}, header("mdi:view-grid", say("no_wall")));
    const places = panelsOf(hass, wall);
    const panels = places.filter(Boolean);
    const { text, tone } = looksOf(hass, say, wall);
    const buttons = powerButtons(this, say, wall.name, panels);
    const below = h("div", { class: tone }, h("p", { class: `note ${tone}` }, text), note(countOn(hass, say, panels)));
    const css = `grid-template-columns: repeat(${Number(grid.columns)}, minmax(0, 1fr))`;
    const flaws = stateOf(hass, wall, "status")?.attributes.flaws ?? [];
    return h(
      "ha-card",
      { class: tone === "red" ? "bad" : "" },
      header("mdi:view-grid", link(linkTo(hass, wall), wall.name), below, buttons),
      h("div", { class: `grid below ${grid.columns > 4 ? "narrow" : ""}`, css }, places.map((panel, place) => this.#place(hass, say, panel, flaws[place]))),
    );
  }

  #place(hass, say, panel, flaw) {
    if (!panel) return h("div", { class: `panel empty note ${flaw ? "red" : ""}` }, say("empty_place"));
    const { text, tone } = flaw ? { text: say(`flaw_${flaw}`), tone: "red" } : looksOf(hass, say, panel);
    return h("a", { class: `plain panel ${tone}`, href: linkTo(hass, panel) }, h("p", { class: "name" }, panel.name), note(text));
  }
}
