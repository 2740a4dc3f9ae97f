// The page behind the link at the end of set-up. It adds the dashboard if need be, and opens it.
//
// A tab that was open before the integration was set up has not loaded our script, so it could
// not show the dashboard. Home Assistant does load the script of a new panel, such as this one.

import { ready } from "./gpo-display.js";
import { loadWords } from "./words.js";

const STRATEGY = "custom:gpo-display";

async function findDashboard(hass) {
  for (const { url_path } of await hass.callWS({ type: "lovelace/dashboards/list" })) {
    // A dashboard that has never been saved has no configuration.
    const config = await hass.callWS({ type: "lovelace/config", url_path }).catch(() => ({}));
    if (config.strategy?.type === STRATEGY) return url_path;
  }
}

async function addDashboard(hass) {
  let url_path = "gpo-displays";
  for (let number = 2; hass.panels[url_path]; number++) url_path = `gpo-displays-${number}`;
  const title = (await loadWords(hass))("title");
  await hass.callWS({ type: "lovelace/dashboards/create", url_path, title, icon: "mdi:monitor-multiple" });
  await hass.callWS({ type: "lovelace/config/save", url_path, config: { strategy: { type: STRATEGY } } });
  return url_path;
}

class SetupPanel extends HTMLElement {
  #hass;
  #path;

  set hass(hass) {
    if (!this.#hass) this.#prepare(hass).catch((error) => (this.textContent = error.message));
    this.#hass = hass;
    this.#leave();
  }

  async #prepare(hass) {
    await ready;
    this.#path = (await findDashboard(hass)) ?? (await addDashboard(hass));
    this.#leave();
  }

  /** Opens the dashboard, once the frontend has heard of it. */
  #leave() {
    if (!this.#hass.panels[this.#path]) return;
    history.replaceState(null, "", `/${this.#path}`);
    this.#path = undefined;
    window.dispatchEvent(new CustomEvent("location-changed", { detail: { replace: true } }));
  }
}

customElements.define("gpo-display-setup", SetupPanel);
