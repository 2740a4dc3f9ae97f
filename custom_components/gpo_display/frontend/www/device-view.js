// The view of one display or wall. Its controls are stock cards.

import { heading, ourCard, section } from "./layout.js";
import { gridOf, viewPath } from "./site.js";

const TIMERS = [
  "on_timer", "on_time", "on_timer_repeat", "on_timer_source", "on_timer_volume",
  "off_timer", "off_time", "off_timer_repeat",
];
// The remote's keys, three to a row.
const PAD = [
  ["menu", "mdi:menu"], ["up", "mdi:chevron-up"], ["source", "mdi:import"],
  ["left", "mdi:chevron-left"], ["enter", "mdi:check"], ["right", "mdi:chevron-right"],
  ["exit", "mdi:arrow-u-left-top"], ["down", "mdi:chevron-down"],
];
const VOLUME_SET = 4;
const FULL = { grid_options: { columns: "full" } };
const HALF = { grid_options: { columns: 6 } };

const perform = (action, entity_id, data) => ({ action: "perform-action", perform_action: action, target: { entity_id }, data });

/** A tile whose icon changes nothing, so that a stray tap is harmless. */
const tile = (entity, more) =>
  entity && { type: "tile", entity, name: { type: "entity" }, icon_tap_action: { action: "more-info" }, ...FULL, ...more };

const setting = (entity, more) => entity && ourCard("pending", { card: tile(entity, more) });
const inline = (type) => ({ features_position: "inline", features: [{ type }] });

function button(entity) {
  const press = perform("button.press", entity);
  return tile(entity, { hide_state: true, tap_action: press, icon_tap_action: press });
}

function playerTile(hass, say, entity, isWall) {
  if (isWall) return { name: say.path("entity.select.source.name"), hide_state: true, features: [{ type: "media-player-source" }] };
  const hasVolume = (hass.states[entity]?.attributes.supported_features ?? VOLUME_SET) & VOLUME_SET;
  return hasVolume && { name: say.path("common.volume"), state_content: "volume_level", features: [{ type: "media-player-volume-slider" }] };
}

function controls(hass, say, entities, isWall) {
  const player = playerTile(hass, say, entities.media_player, isWall);
  return [
    heading(say("controls"), "mdi:tune"),
    setting(entities.source, { hide_state: true, ...inline("select-options") }),
    player && setting(entities.media_player, player),
    setting(entities.brightness, { features: [{ type: "numeric-input", style: "slider" }] }),
    ...["auto_dimming", "video_wall"].map((key) => setting(entities[key], inline("toggle"))),
    button(entities.identify),
    button(entities.auto_adjust),
  ];
}

function remote(say, entity) {
  const keys = PAD.map(([command, icon]) => ({
    type: "button",
    name: say(`key_${command}`),
    icon,
    icon_height: "24px",
    tap_action: perform("remote.send_command", entity, { command }),
  }));
  return [heading(say("remote"), "mdi:remote"), entity && { type: "grid", columns: 3, square: false, cards: keys, ...FULL }];
}

/** Returns the sections of a device. Those of a site's only display begin with its controls. */
export function deviceSections(hass, say, device, { isAlone = false } = {}) {
  const { id, visible: entities } = device;
  const isWall = Boolean(gridOf(hass, device));
  const state = [ourCard("attention", { device: id }), ourCard(isWall ? "wall" : "power", { device: id })];
  const own = controls(hass, say, entities, isWall);
  const groups = [
    ...(isAlone ? [own, state] : [[...state, ...own]]),
    [
      heading(say("health"), "mdi:heart-pulse"),
      tile(entities.status, !isWall && HALF),
      tile(entities.temperature, HALF),
      entities.temperature && { type: "history-graph", entities: [entities.temperature], show_names: false },
      entities.settings_changed && ourCard("settings", { device: id }),
      tile(entities.out_of_service, { hide_state: true, ...inline("toggle") }),
      ourCard("history", { device: id }),
    ],
    remote(say, entities.remote),
    [
      heading(say("timers"), "mdi:clock-outline"),
      ...TIMERS.map((key) => setting(entities[key])),
      tile(entities.clock_offset),
      button(entities.sync_clock),
    ],
  ];
  return groups.map((cards) => section(cards)).filter(({ cards }) => cards.length > 1);
}

const subview = (title, id, sections) => ({ type: "sections", title, path: viewPath({ id }), subview: true, max_columns: 2, sections });

export const deviceView = (hass, say, device) => subview(device.name, device.id, deviceSections(hass, say, device));
export const missingView = (say, id) => subview(say("missing_screen"), id, [section([ourCard("power", { device: id })])]);
