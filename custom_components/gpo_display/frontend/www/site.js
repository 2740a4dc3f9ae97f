// The site's displays, walls, lines, opening hours and takeovers, as Home Assistant's registries list them.

export const DOMAIN = "gpo_display";

let cached = {};

/**
 * Returns the devices by kind, sorted by name. Each has `entities`, the IDs of its entities by key,
 * and `visible`, the same without those that the user has hidden.
 */
export function siteOf(hass) {
  if (cached.entities !== hass.entities || cached.devices !== hass.devices) {
    cached = { entities: hass.entities, devices: hass.devices, site: readRegistries(hass) };
  }
  return cached.site;
}

function readRegistries(hass) {
  const byId = new Map();
  for (const entry of Object.values(hass.entities)) {
    const device = entry.platform === DOMAIN && hass.devices[entry.device_id];
    if (!device) continue;
    if (!byId.has(device.id)) {
      const { id, name, name_by_user, area_id, via_device_id } = device;
      byId.set(id, { id, name: name_by_user || name, area: area_id, line: via_device_id, entities: {}, visible: {} });
    }
    const { entities, visible } = byId.get(device.id);
    entities[entry.translation_key] = entry.entity_id;
    if (!entry.hidden) visible[entry.translation_key] = entry.entity_id;
  }
  const { compare } = new Intl.Collator(hass.language, { numeric: true });
  const devices = [...byId.values()].sort((a, b) => compare(a.name, b.name));
  const onLines = devices.filter(({ line, entities }) => line || entities.media_player);
  return {
    byId,
    onLines,
    lines: devices.filter(({ entities }) => entities.connection || entities.all_displays || entities.needs_attention),
    hours: devices.filter(({ entities }) => entities.open),
    switches: devices.filter(({ entities }) => entities.active && !entities.open),
  };
}

/** Returns a wall's media players in reading order and its columns, or nothing for a display. */
export function gridOf(hass, device) {
  const { places, columns } = hass.states[device.entities.media_player]?.attributes ?? {};
  return places && { places, columns };
}

export const wallsOf = (hass) => siteOf(hass).onLines.filter((device) => gridOf(hass, device));
export const displaysOf = (hass) => siteOf(hass).onLines.filter((device) => !gridOf(hass, device));
// Opening hours whose Open sensor is disabled have only a switch too, but no priority.
export const takeoversOf = (hass) => siteOf(hass).switches.filter((device) => "priority" in (stateOf(hass, device, "active")?.attributes ?? {}));

/** Returns the display in each place of a wall, or nothing where a place is empty. */
export function panelsOf(hass, wall) {
  const { byId } = siteOf(hass);
  return (gridOf(hass, wall)?.places ?? []).map((player) => byId.get(hass.entities[player]?.device_id));
}

/** Returns the displays that these devices stand for, each once: a wall stands for its panels. */
export function displaysIn(hass, devices) {
  const own = devices.flatMap((device) => (gridOf(hass, device) ? panelsOf(hass, device) : [device]));
  return [...new Set(own)].filter((device) => device?.line || device?.entities.media_player);
}

// What a card's `device` may be.
export const KINDS = { display: displaysOf, screen: (hass) => siteOf(hass).onLines, wall: wallsOf, takeover: takeoversOf };

export const stateOf = (hass, device, key) => hass.states[device?.entities[key]];
export const areaOf = (hass, device) => hass.areas[device.area]?.name;
export const viewPath = (device) => `display-${device.id}`;

/** Returns the address of a display's or wall's own view. One whose player is hidden has none. */
export const linkTo = (hass, device) => device?.visible.media_player && `/${hass.panelUrl}/${viewPath(device)}`;
