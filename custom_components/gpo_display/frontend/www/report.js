// What the card and the printed page of a report share.

export const percent = (hass, value) =>
  value === null ? "–" : (value / 100).toLocaleString(hass.language, { style: "percent", maximumFractionDigits: 2 });

export const day = (hass, date, more) =>
  new Date(date).toLocaleDateString(hass.language, { day: "numeric", month: "short", timeZone: "UTC", ...more });

/** Returns the displays that had downtime, worst first. */
export const worstOf = ({ displays }) =>
  displays.filter(({ downtime_hours }) => downtime_hours > 0).sort((a, b) => b.downtime_hours - a.downtime_hours);

/** Returns each cause with its hours, largest first. */
export const causesOf = ({ causes }) => Object.entries(causes).sort((a, b) => b[1] - a[1]);

export const nameOf = (say, { name, removed }) => (removed ? say(`name_${removed}`, { name }) : name);
