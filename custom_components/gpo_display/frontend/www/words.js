// The dashboard's words, from the integration's translations, and its numbers and times.

const PREFIX = "component.gpo_display";
const CATEGORIES = ["common", "entity", "exceptions", "issues", "selector"];
const loaded = new Map();

/**
 * Resolves to `say(key, values)`, which gives the text `common.dashboard_<key>`.
 * `say.common` takes a key without that prefix. `say.path` gives any other text by its full path, or nothing.
 * `say.error` words whatever a call to Home Assistant has thrown.
 */
export function loadWords(hass) {
  if (!loaded.has(hass.language)) {
    const words = fetchWords(hass);
    loaded.set(hass.language, words);
    words.catch(() => loaded.delete(hass.language));
  }
  return loaded.get(hass.language);
}

async function fetchWords(hass) {
  const ask = (category) =>
    hass.callWS({ type: "frontend/get_translations", language: hass.language, category, integration: ["gpo_display"] });
  const texts = Object.assign({}, ...(await Promise.all(CATEGORIES.map(ask))).map(({ resources }) => resources));
  const path = (key) => texts[`${PREFIX}.${key}`];
  const fill = (text, values) => text.replace(/{(\w+)}/g, (_, name) => values[name]);
  const common = (key, values) => fill(path(`common.${key}`) ?? key, values);
  const plurals = new Intl.PluralRules(hass.language);
  // A text whose wording depends on its count has a second form, whose key ends in `_one`.
  const isOne = (key, values) => values?.count !== undefined && plurals.select(values.count) === "one" && path(`common.dashboard_${key}_one`);
  const say = (key, values) => common(`dashboard_${key}${isOne(key, values) ? "_one" : ""}`, values);
  const status = (state) => path(`entity.sensor.status.state.${state}`) ?? say(state);
  const error = (thrown) => {
    const { code, message, translation_domain, translation_key, translation_placeholders } = thrown ?? {};
    const ours = translation_domain === "gpo_display" && path(`exceptions.${translation_key}.message`);
    if (ours) return fill(ours, translation_placeholders);
    if (code === "unauthorized" || message === "Unauthorized") return say("not_allowed");
    // A lost connection is thrown as a bare number, or as an object around one.
    return typeof message === "string" ? say("failed", { cause: message }) : say("disconnected");
  };
  return Object.assign(say, { common, path, status, error });
}

/** Returns a length of time in its two largest units, such as "2 hr 5 min". */
export function duration(hass, seconds) {
  const minutes = Math.round(seconds / 60);
  const parts = [["day", Math.floor(minutes / 1440)], ["hour", Math.floor(minutes / 60) % 24], ["minute", minutes % 60]];
  const first = parts.findIndex(([, count]) => count);
  const shown = first < 0 ? [["second", Math.round(seconds)]] : parts.slice(first, first + 2).filter(([, count]) => count);
  return shown.map(([unit, count]) => count.toLocaleString(hass.language, { style: "unit", unit })).join(" ");
}

/** Returns a moment with its day, in the time zone and clock format of the user's profile. */
export function moment(hass, time, more) {
  return new Date(time).toLocaleString(hass.language, {
    weekday: "short",
    day: "numeric",
    month: "short",
    hour: "numeric",
    minute: "2-digit",
    hourCycle: { 12: "h12", 24: "h23" }[hass.locale.time_format],
    timeZone: hass.locale.time_zone === "server" ? hass.config.time_zone : undefined,
    ...more,
  });
}
