// The script that every Home Assistant page loads. It offers the dashboard under "Add dashboard".

window.customStrategies ??= [];
window.customStrategies.push({
  type: "gpo-display",
  strategyType: "dashboard",
  name: "GPO Display",
  description: "Every GPO display on one page, with those that need attention first.",
});

// Developer tools refuse an action whose target has been removed, but take one that is empty.
window.addEventListener(
  "value-changed",
  ({ detail }) => {
    const call = detail?.value;
    if (call?.data?.all_displays && call.action?.startsWith?.("gpo_display.")) call.target ??= {};
  },
  { capture: true },
);

// The frontend replaces the element registry while it starts, and would not see an earlier definition.
export const ready = customElements.whenDefined("home-assistant").then(() => import("./elements.js"));
