// On and Off for the whole site, with its totals. With `device`, for that display.

import { displaysOf, siteOf } from "../site.js";
import { Card, h, header, note } from "./card.js";
import { countOn, looksOf, powerButtons, whyOf } from "./displays.js";

export class PowerCard extends Card {
  render(hass, say) {
    const { byId, lines } = siteOf(hass);
    const device = byId.get(this.config.device);
    if (device) {
      const { text, tone, icon } = looksOf(hass, say, device);
      const buttons = powerButtons(this, say, device.name, [device.entities.media_player], 1);
      const why = whyOf(hass, say, device);
      return h("ha-card", { class: tone }, header(icon, device.name, h("div", {}, why && h("p", {}, why), note(text)), buttons));
    }
    const displays = displaysOf(hass);
    // A line's switch is quicker than its players, but the user may have disabled it.
    const switches = lines.map(({ entities }) => entities.all_displays);
    const entities = switches.length && switches.every(Boolean) ? switches : displays.map(({ entities }) => entities.media_player);
    const buttons = powerButtons(this, say, say("everything"), entities.filter(Boolean), displays.length);
    return h("ha-card", {}, header("mdi:monitor-multiple", say("everything"), note(countOn(hass, say, displays)), buttons));
  }
}
