// The script that every Home Assistant page loads. It offers the dashboard under "Add dashboard".

window.customStrategies ??= [];
window.customStrategies.push({
  type: "gpo-display",
  strategyType: "dashboard",
  name: "GPO Display",
  description: "Every GPO display on one page, with those that need attention first.",
});

// The frontend replaces the element registry while it starts, and would not see an earlier definition.
export const ready = customElements.whenDefined("home-assistant").then(() => import("./elements.js"));
