// Builds the dashboard, and builds it again when displays, areas or walls change.

import { deviceView } from "./device-view.js";
import { overview } from "./overview.js";
import { gridOf, siteOf, takeoversOf } from "./site.js";
import { loadWords } from "./words.js";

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
    const shown = siteOf(hass).onLines.filter(({ visible }) => visible.media_player);
    return { title: say("title"), views: [overview(hass, say), ...shown.map((device) => deviceView(hass, say, device))] };
  }
}
