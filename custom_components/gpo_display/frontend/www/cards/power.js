// On and Off for the whole site, with its totals. With `device`, for that display.

import { displaysOf, siteOf } from "../site.js";
import { Card, h, header, note } from "./card.js";
import { countOn, looksOf, powerButtons, whyOf } from "./displays.js";

export class PowerCard extends Card {
  render(hass, say) {
    const device = siteOf(hass).byId.get(this.config.device);
    if (device) {
      const { text, tone, icon } = looksOf(hass, say, device);
      const buttons = powerButtons(this, say, device.name, [device]);
      const why = whyOf(hass, say, device);
      return h("ha-card", { class: tone }, header(icon, device.name, h("div", {}, why && h("p", {}, why), note(text)), buttons));
    }
    const displays = displaysOf(hass);
    const buttons = powerButtons(this, say, say("everything"), displays);
    return h("ha-card", {}, header("mdi:monitor-multiple", say("everything"), note(countOn(hass, say, displays)), buttons));
  }
}
