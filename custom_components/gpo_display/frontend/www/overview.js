// The first view: what needs attention, the walls and areas, and then the plans and the past.

import { deviceSections } from "./device-view.js";
import { heading, idleTakeovers, ourCard, section, takeoversInForce } from "./layout.js";
import { displaysOf, gridOf, panelsOf, siteOf, wallsOf } from "./site.js";

// A site with more displays than this folds its areas.
const FEW = 12;
const COLUMNS = 3;
// A wall with more columns than this is too wide for one of the view's.
const NARROW = 4;

/** Returns the displays by area. On a large site, areas with one display share a group. */
function groups(hass, say, displays, folded) {
  const inAreas = Object.values(hass.areas)
    .map(({ area_id, name }) => ({ name, inside: displays.filter(({ area }) => area === area_id) }))
    .filter(({ inside }) => inside.length > (folded ? 1 : 0));
  const placed = new Set(inAreas.flatMap(({ inside }) => inside));
  const rest = displays.filter((display) => !placed.has(display));
  const others = { name: say(inAreas.length ? "other_displays" : "title"), inside: rest, show_areas: true };
  return [...inAreas, ...(rest.length ? [others] : [])].map(({ inside, ...group }) =>
    ourCard("group", { ...group, folded, devices: inside.map(({ id }) => id) }),
  );
}

/** Shares cards out over two sections of about the same height, in order. */
function inTwoColumns(hass, cards) {
  const rowsOf = ({ device, devices, folded }) => {
    const grid = device && gridOf(hass, siteOf(hass).byId.get(device));
    return 1 + (grid ? grid.places.length / grid.columns : folded ? 0 : devices.length);
  };
  const half = cards.reduce((sum, card) => sum + rowsOf(card), 0) / 2;
  const [left, right] = [[], []];
  let above = 0;
  for (const card of cards) {
    (above + rowsOf(card) / 2 <= half ? left : right).push(card);
    above += rowsOf(card);
  }
  return [left, right].filter(({ length }) => length).map((column) => section(column));
}

function sections(hass, say) {
  const shown = ({ visible }) => visible.media_player;
  const walls = wallsOf(hass).filter(shown);
  const panels = new Set(walls.flatMap((wall) => panelsOf(hass, wall)));
  const displays = displaysOf(hass).filter(shown);
  const alone = displays.filter((display) => !panels.has(display));
  const schedule = [ourCard("hours"), idleTakeovers(hass)];
  if (siteOf(hass).onLines.length === 1 && displays.length === 1) {
    const [controls, state, ...others] = deviceSections(hass, say, displays[0], { isAlone: true });
    return [section([...takeoversInForce(hass), ...controls.cards]), section([...state.cards, ...schedule]), ...others, section([ourCard("week")])];
  }
  const wide = walls.filter((wall) => gridOf(hass, wall).columns > NARROW);
  const wallCard = ({ id }) => ourCard("wall", { device: id });
  const places = [...walls.filter((wall) => !wide.includes(wall)).map(wallCard), ...groups(hass, say, alone, displays.length > FEW)];
  return [
    section([...takeoversInForce(hass), ourCard("attention"), ourCard("power")]),
    ...inTwoColumns(hass, places),
    ...wide.map((wall) => section([wallCard(wall)], { column_span: Math.ceil(gridOf(hass, wall).columns / NARROW) })),
    section([...schedule, ourCard("settings")]),
    section([ourCard("week")]),
    section([ourCard("history")]),
  ];
}

export function overview(hass, say) {
  const empty = [section([heading(say("no_displays"), "mdi:monitor")])];
  return {
    type: "sections",
    title: say("title"),
    path: "displays",
    max_columns: COLUMNS,
    sections: siteOf(hass).onLines.length ? sections(hass, say) : empty,
  };
}
