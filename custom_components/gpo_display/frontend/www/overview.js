// The first view: the site as a whole, then its walls and areas.

import { deviceSections } from "./device-view.js";
import { heading, ourCard, section, takeoversInForce } from "./layout.js";
import { displaysOf, gridOf, panelsOf, siteOf, takeoversOf, wallsOf } from "./site.js";

// A site with more displays than this folds its areas.
const FEW = 12;
const COLUMNS = 3;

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

/** Shares cards out over some sections, in order. A section for each would leave wide gaps. */
function inColumns(cards, count) {
  const size = Math.ceil(cards.length / count);
  const columns = Array.from({ length: count }, (_, column) => cards.slice(column * size, (column + 1) * size));
  return columns.filter(({ length }) => length).map((column) => section(column));
}

function sections(hass, say) {
  const shown = ({ visible }) => visible.media_player;
  const walls = wallsOf(hass).filter(shown);
  const panels = new Set(walls.flatMap((wall) => panelsOf(hass, wall)));
  const displays = displaysOf(hass).filter(shown);
  const alone = displays.filter((display) => !panels.has(display));
  const schedule = [ourCard("hours"), takeoversOf(hass).length > 0 && ourCard("takeover")];
  if (siteOf(hass).onLines.length === 1 && displays.length === 1) {
    const [first, ...others] = deviceSections(hass, say, displays[0], { isAlone: true });
    return [section([...takeoversInForce(hass), ...first.cards]), ...others, section(schedule), section([ourCard("week")])];
  }
  return [
    section([...takeoversInForce(hass), ourCard("attention")]),
    section([ourCard("power"), ...schedule, ourCard("settings")]),
    section([ourCard("week")]),
    ...walls.map((wall) =>
      section([ourCard("wall", { device: wall.id })], { column_span: Math.ceil(gridOf(hass, wall).columns / 4) }),
    ),
    ...inColumns(groups(hass, say, alone, displays.length > FEW), COLUMNS - (walls.length % COLUMNS)),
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
