// Builds the dashboard, and builds it again when displays, areas or walls change.

import { deviceView, missingView } from "./device-view.js";
import { overview } from "./overview.js";
import { gridOf, siteOf, takeoversOf } from "./site.js";
import { loadWords } from "./words.js";

// Home Assistant remembers the open view by its number. So while the page is open, each display
// keeps its number, also when it is renamed or deleted.
const viewOrder = new Set();

const grids = (hass, devices) => JSON.stringify(devices.map((device) => gridOf(hass, device)));

export class Strategy extends HTMLElement {
  static noEditor = true;

  static getCreateSuggestions() {
    return { title: "Displays", icon: "mdi:monitor-multiple" };
  }

  static shouldRegenerate(_config, before, hass) {
    if (["entities", "devices", "areas", "language"].some((part) => before[part] !== hass[part])) return true;
    const { onLines } = siteOf(hass);
    return grids(before, onLines) !== grids(hass, onLines) || takeoversOf(before).length !== takeoversOf(hass).length;
  }

  static async generate(_config, hass) {
    const say = await loadWords(hass);
    for (const device of siteOf(hass).onLines) if (device.visible.media_player) viewOrder.add(device.id);
    const viewOf = (id) => {
      const device = siteOf(hass).byId.get(id);
      return device?.visible.media_player ? deviceView(hass, say, device) : missingView(say, id);
    };
    return { title: say("title"), views: [overview(hass, say), ...[...viewOrder].map(viewOf)] };
  }
}
