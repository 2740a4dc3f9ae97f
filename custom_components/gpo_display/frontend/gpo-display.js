// The GPO Display dashboard. It is made of stock cards, none of which reads a name as markup.

const DOMAIN = "gpo_display";
const OWN_PROBLEMS = ["no_signal", "overheating", "not_answering", "unexpectedly_off", "wrong_source", "unexpectedly_on"];
const PROBLEMS = [...OWN_PROBLEMS, "line_down"];
const SCHEDULE = [
  "on_timer", "on_time", "on_timer_repeat", "on_timer_source", "on_timer_volume",
  "off_timer", "off_time", "off_timer_repeat", "clock_offset",
];
// The remote's keys, three to a row.
const PAD = [
  ["menu", "mdi:menu"], ["up", "mdi:chevron-up"], ["source", "mdi:import"],
  ["left", "mdi:chevron-left"], ["enter", "mdi:check"], ["right", "mdi:chevron-right"],
  ["exit", "mdi:arrow-u-left-top"], ["down", "mdi:chevron-down"],
];
const TEXT = {
  title: "Displays",
  description: "Every GPO display on one page, with those that need attention first.",
  attention: "Needs attention",
  allWell: "Nothing needs attention",
  everything: "All displays",
  allOn: "All on",
  allOff: "All off",
  confirmOff: "Turn off every display?",
  noArea: "Other displays",
  none: "Add a line under Settings, Devices & services, GPO Display",
  controls: "Controls",
  remote: "Remote",
  schedule: "Schedule",
  health: "Health",
  keys: { menu: "Menu", up: "Up", source: "Source", left: "Left", enter: "Enter", right: "Right", exit: "Exit", down: "Down" },
};

/** Returns our devices by name, each with the IDs of its visible entities by key. */
function devicesOf(hass) {
  const found = new Map();
  for (const entry of Object.values(hass.entities)) {
    const device = entry.platform === DOMAIN && !entry.hidden && hass.devices[entry.device_id];
    if (!device) continue;
    if (!found.has(device.id)) {
      const name = device.name_by_user || device.name;
      found.set(device.id, { id: device.id, name, area: device.area_id, entities: {} });
    }
    found.get(device.id).entities[entry.translation_key] = entry.entity_id;
  }
  const { compare } = new Intl.Collator(hass.language, { numeric: true });
  return [...found.values()].sort((a, b) => compare(a.name, b.name));
}

/** Returns a wall's places in reading order and its columns, or nothing for a display. */
function layoutOf(hass, player) {
  const { places, columns } = hass.states[player]?.attributes ?? {};
  return places && { places, columns };
}

const heading = (text, icon, more) => ({ type: "heading", heading: text, icon, ...more });
const section = (cards, more) => ({ type: "grid", cards: cards.filter(Boolean), ...more });
const perform = (action, entity_id, more) => ({
  action: "perform-action",
  perform_action: action,
  target: { entity_id },
  ...more,
});
const open = (device) => ({ action: "navigate", navigation_path: `display-${device.id}` });
const ownName = { type: "entity" };
const HALF = { grid_options: { columns: 6 } };

function tile(entity, more) {
  return entity && { type: "tile", entity, name: ownName, grid_options: { columns: 12 }, ...more };
}

function displayTile(device, more) {
  return tile(device.entities.media_player, {
    name: device.name,
    state_content: ["state", "source"],
    tap_action: open(device),
    icon_tap_action: { action: "toggle" },
    ...HALF,
    ...more,
  });
}

/** Returns a display's tile, and the red one that takes its place while it has a problem. */
function displayTiles(device, more) {
  const entity = device.entities.status;
  if (!entity) return [displayTile(device, more)];
  const trouble = { entity, color: "red", state_content: "state", icon_tap_action: open(device) };
  return [
    displayTile(device, { ...more, visibility: [{ condition: "state", entity, state_not: PROBLEMS }] }),
    displayTile(device, { ...more, ...trouble, visibility: [{ condition: "state", entity, state: PROBLEMS }] }),
  ];
}

function attentionSection(lines, displays) {
  const watched = [
    ...lines.map((line) => ({ entity: line.entities.connection, name: line.name, states: ["off"] })),
    ...displays.map((display) => ({
      entity: display.entities.status,
      name: display.name,
      states: OWN_PROBLEMS,
      tap_action: open(display),
    })),
  ].filter(({ entity }) => entity);
  const bad = ({ entity, states }) => ({ condition: "state", entity, state: states });
  const anyBad = { condition: "or", conditions: watched.map(bad) };
  return section([
    heading(TEXT.attention, "mdi:alert-circle", { visibility: [anyBad] }),
    heading(TEXT.allWell, "mdi:check-circle-outline", {
      visibility: [{ condition: "not", conditions: [anyBad] }],
    }),
    {
      type: "entity-filter",
      show_empty: false,
      card: { type: "entities", show_header_toggle: false },
      entities: watched.map(({ states, ...row }) => ({
        ...row,
        conditions: [{ condition: "state", state: states }],
      })),
      grid_options: { columns: "full" },
    },
  ]);
}

function powerSection(lines) {
  const switches = lines.map((line) => line.entities.all_displays).filter(Boolean);
  const button = (name, icon, action) =>
    tile(switches[0], { name, icon, hide_state: true, tap_action: action, icon_tap_action: action, ...HALF });
  const confirmation = { text: TEXT.confirmOff };
  return section([
    heading(TEXT.everything, "mdi:monitor-multiple"),
    button(TEXT.allOn, "mdi:monitor", perform("switch.turn_on", switches)),
    button(TEXT.allOff, "mdi:monitor-off", perform("switch.turn_off", switches, { confirmation })),
    ...lines.map(({ name, entities }) =>
      tile(entities.displays_on, lines.length > 1 && { name: [{ type: "text", text: name }, ownName] }),
    ),
  ]);
}

function wallSection(hass, wall, displays) {
  const { places, columns } = layoutOf(hass, wall.entities.media_player);
  const cards = places.flatMap((player) => {
    const member = displays.find((display) => display.entities.media_player === player);
    return member
      ? displayTiles(member, { vertical: true, state_content: "state" })
      : { type: "button", icon: "mdi:monitor-off", icon_height: "24px", tap_action: { action: "none" } };
  });
  return section(
    [
      heading(wall.name, "mdi:view-grid", { tap_action: open(wall) }),
      displayTile(wall),
      tile(wall.entities.video_wall, HALF),
      { type: "grid", columns, square: false, cards, grid_options: { columns: "full" } },
    ],
    { column_span: Math.ceil(columns / 4) },
  );
}

function areaSections(hass, displays) {
  const areas = [...Object.values(hass.areas), { area_id: null, name: TEXT.noArea }];
  return areas.flatMap(({ area_id, name, icon }) => {
    const inside = displays.filter((display) => (display.area ?? null) === area_id);
    const title = inside.length === displays.length && !area_id ? TEXT.title : name;
    const cards = [heading(title, icon), ...inside.flatMap((display) => displayTiles(display))];
    return inside.length ? [section(cards, { column_span: inside.length > 8 ? 4 : 1 })] : [];
  });
}

function deviceView({ id, name, entities }) {
  const button = (key) => {
    const press = perform("button.press", entities[key]);
    return tile(entities[key], { hide_state: true, tap_action: press, icon_tap_action: press, ...HALF });
  };
  const keys = PAD.map(([key, icon]) => ({
    type: "button",
    name: TEXT.keys[key],
    icon,
    icon_height: "24px",
    tap_action: perform("remote.send_command", entities.remote, { data: { command: key } }),
  }));
  const groups = [
    [
      heading(TEXT.controls, "mdi:monitor"),
      tile(entities.media_player, {
        name,
        icon_tap_action: { action: "toggle" },
        features: [
          { type: "media-player-playback", controls: ["turn_on", "turn_off"] },
          { type: "media-player-volume-slider" },
          ...(entities.source ? [] : [{ type: "media-player-source" }]),
        ],
      }),
      tile(entities.source, { hide_state: true, features_position: "inline", features: [{ type: "select-options" }] }),
      tile(entities.brightness, { features: [{ type: "numeric-input", style: "slider" }] }),
      ...["auto_dimming", "video_wall"].map((key) => tile(entities[key], HALF)),
      ...["identify", "auto_adjust"].map(button),
    ],
    [
      heading(TEXT.remote, "mdi:remote"),
      entities.remote && { type: "grid", columns: 3, square: false, cards: keys, grid_options: { columns: "full" } },
    ],
    [
      heading(TEXT.health, "mdi:heart-pulse"),
      tile(entities.status, HALF),
      tile(entities.temperature, HALF),
      entities.temperature && { type: "history-graph", entities: [entities.temperature], show_names: false },
    ],
    [
      heading(TEXT.schedule, "mdi:clock-outline"),
      ...SCHEDULE.map((key) => tile(entities[key], HALF)),
      button("sync_clock"),
    ],
  ];
  const sections = groups.map((cards) => section(cards)).filter(({ cards }) => cards.length > 1);
  return { type: "sections", title: name, path: `display-${id}`, subview: true, max_columns: 2, sections };
}

class GpoDisplayStrategy extends HTMLElement {
  static noEditor = true;

  static getCreateSuggestions() {
    return { title: TEXT.title, icon: "mdi:monitor-multiple" };
  }

  static shouldRegenerate(_config, before, hass) {
    const layouts = (from) => JSON.stringify(this.players.map((player) => layoutOf(from, player)));
    return (
      ["entities", "devices", "areas"].some((registry) => before[registry] !== hass[registry]) ||
      layouts(before) !== layouts(hass)
    );
  }

  /** The players of devices that have no status, and so may be walls. */
  static players = [];

  static async generate(_config, hass) {
    const devices = devicesOf(hass);
    const lines = devices.filter(({ entities }) => entities.connection || entities.all_displays);
    const shown = devices.filter(({ entities }) => entities.media_player);
    const walls = shown.filter(({ entities }) => layoutOf(hass, entities.media_player));
    const displays = shown.filter((device) => !walls.includes(device));
    this.players = shown.filter(({ entities }) => !entities.status).map(({ entities }) => entities.media_player);
    const sections = devices.length
      ? [
          attentionSection(lines, displays),
          powerSection(lines),
          ...walls.map((wall) => wallSection(hass, wall, displays)),
          ...areaSections(hass, displays),
        ]
      : [section([heading(TEXT.none, "mdi:monitor")])];
    const overview = { type: "sections", title: TEXT.title, path: "displays", max_columns: 4, sections };
    return { title: TEXT.title, views: [overview, ...shown.map(deviceView)] };
  }
}

window.customStrategies ??= [];
window.customStrategies.push({
  type: "gpo-display",
  strategyType: "dashboard",
  name: "GPO Display",
  description: TEXT.description,
});

// The frontend replaces the element registry while it starts, and would not see an earlier definition.
customElements.whenDefined("home-assistant").then(() => {
  const tag = "ll-strategy-dashboard-gpo-display";
  if (!window.customElements.get(tag)) window.customElements.define(tag, GpoDisplayStrategy);
});
