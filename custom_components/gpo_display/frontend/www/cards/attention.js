// What is wrong, longest first, with what to try. With `device`, for that display or wall alone.

import { onTheSheet, printFaultSheet } from "../fault-sheet.js";
import { withPage } from "../print.js";
import { adviceOf, bridgeProblemOf, messageOf, problemsOf, statusOf } from "../problems.js";
import { allHistory } from "../report.js";
import { areaOf, displaysIn, linkTo, panelsOf, siteOf, stateOf } from "../site.js";
import { duration, moment } from "../words.js";
import { Card, h, header, link, note } from "./card.js";

const LONGEST_NOTE = 200;

export class AttentionCard extends Card {
  render(hass, say) {
    const own = siteOf(hass).byId.get(this.config.device);
    const devices = own ? [own, ...panelsOf(hass, own).filter(Boolean)] : siteOf(hass).onLines;
    const problems = problemsOf(hass, devices);
    const doubts = this.#doubts(hass, say, devices, own);
    const doubt = doubts.length > 0 && note(...doubts);
    const sheet = onTheSheet(hass, devices).length > 0 && h("div", { class: "buttons" }, this.button(say("fault_sheet"), () => this.#print(hass, say, devices)));
    const outOfService = devices.filter((device) => statusOf(hass, device) === "out_of_service");
    const aside = h("ul", {}, outOfService.map((device) => this.#outOfService(hass, say, device, device === own)));
    if (!problems.length) {
      if (outOfService.includes(own)) return h("ha-card", {}, header("mdi:wrench", say.status("out_of_service"), false, sheet), aside);
      const [iconName, title] = doubt ? ["mdi:help-circle-outline", "none_known"] : ["mdi:check-circle-outline", "all_well"];
      return h("ha-card", { class: doubt ? "" : "well" }, header(iconName, say(title), doubt, sheet), aside);
    }
    return h(
      "ha-card",
      { class: "bad" },
      h("div", { class: "red" }, header("mdi:alert-circle", say("attention", { count: problems.length }), doubt, sheet)),
      this.shortList(say, problems, 3, (problem) => this.#row(hass, say, problem)),
      aside,
    );
  }

  /** Returns the reasons why there may be a problem that is not listed. */
  #doubts(hass, say, devices, own) {
    const displays = displaysIn(hass, devices);
    const unchecked = displays.filter((one) => stateOf(hass, one, "status")?.attributes.can_be_checked === false);
    const unknown = displays.filter((one) => statusOf(hass, one) === "unknown" && !unchecked.includes(one));
    return [
      unknown.length > 0 && say("unknown_count", { count: unknown.length }),
      unchecked.length > 0 && (unchecked.includes(own) ? say("unchecked") : say("unchecked_count", { count: unchecked.length })),
    ].filter(Boolean);
  }

  #outOfService(hass, say, device, takesNote) {
    const { since, note: text } = stateOf(hass, device, "out_of_service")?.attributes ?? {};
    const facts = note(since ? say("out_since", { time: moment(hass, since) }) : say.status("out_of_service"), areaOf(hass, device));
    const save = () => this.call("gpo_display.set_out_of_service", { device_id: device.id }, { note: this.shadowRoot.querySelector("input").value });
    const field = h("input", { class: "grow", value: text, maxlength: LONGEST_NOTE, placeholder: say("note"), "aria-label": say("note") });
    return h(
      "li",
      { class: "item" },
      link(linkTo(hass, device), device.name),
      facts,
      takesNote ? h("div", { class: "buttons below" }, field, this.button(say("save_note"), save)) : text && h("p", {}, text),
    );
  }

  #row(hass, say, row) {
    const { problem, devices, lines, since } = row;
    const lasted = duration(hass, Math.max(0, Date.now() - since) / 1000);
    const [line] = lines.size === 1 ? lines : [];
    const [href, text] = bridgeProblemOf(hass, row) ? ["/config/repairs", "open_repair"] : [`/config/devices/device/${line?.id}`, "open_line"];
    const advice = adviceOf(hass, say, row);
    return [
      h("p", {}, link(devices.length === 1 ? linkTo(hass, devices[0]) : undefined, messageOf(hass, say, row))),
      advice && note(advice),
      h(
        "div",
        { class: "buttons" },
        h("p", { class: "red grow" }, say("problem_for", { problem: say.status(problem), duration: lasted })),
        row.isAnnounced && this.#snooze(say, row),
      ),
      row.snoozedUntil && note(say("snoozed_until", { time: moment(hass, row.snoozedUntil) })),
      line && hass.user.is_admin && h("a", { href }, say(text)),
    ];
  }

  #snooze(say, { devices, snoozedUntil }) {
    const text = say(snoozedUntil ? "unsnooze" : "snooze");
    const call = () => this.call("gpo_display.snooze", { device_id: devices.map(({ id }) => id) }, snoozedUntil ? { duration: 0 } : {});
    return this.button(text, call, { label: `${text}: ${devices[0].name}` });
  }

  #print(hass, say, devices) {
    const target = { device_id: onTheSheet(hass, devices).map(({ id }) => id) };
    return withPage(say, async (page) => printFaultSheet(page, hass, say, devices, (await this.ask("get_history", allHistory(), target)).entries));
  }
}
