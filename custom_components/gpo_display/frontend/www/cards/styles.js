// The look of our cards. Every colour is one of the theme's.

export const STYLES = `
  :host { display: block; }
  ha-card { padding: 12px 16px; overflow-wrap: anywhere; }
  ha-card.bad { border: 2px solid var(--error-color); }
  ha-card.loud { border: 2px solid var(--warning-color); }
  h2 { margin: 0; font-size: 1.1rem; font-weight: 500; }
  p { margin: 0; }
  ul { margin: 0; padding: 0; list-style: none; }
  a { color: var(--primary-color); }
  a.plain { color: inherit; text-decoration: none; }
  a.plain:hover { text-decoration: underline; }
  :focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }
  ha-icon { flex: none; color: var(--secondary-text-color); }
  .row { display: flex; align-items: center; gap: 12px; min-height: 44px; }
  .grow { flex: 1; min-width: 0; }
  .buttons { display: flex; flex: none; flex-wrap: wrap; align-items: center; gap: 8px; max-width: 100%; }
  .below { margin-top: 8px; }
  .item { margin-top: 8px; padding-top: 8px; border-top: 1px solid var(--divider-color); }
  .name { font-weight: 500; }
  .note { color: var(--secondary-text-color); font-size: 0.9em; }
  .red, .red ha-icon { color: var(--error-color); }
  .on ha-icon { color: var(--state-media_player-active-color, var(--primary-color)); }
  .well ha-icon { color: var(--success-color); }
  .pending { font-style: italic; }
  button {
    min-width: 48px; min-height: 36px; padding: 0 14px; border: 1px solid var(--divider-color); border-radius: 18px;
    background: none; color: var(--primary-color); font: inherit; font-weight: 500; cursor: pointer;
  }
  button:hover { background: var(--secondary-background-color); }
  button[aria-disabled="true"] { color: var(--disabled-text-color); cursor: progress; }
  button.fold { padding: 0; border: none; border-radius: 8px; color: inherit; text-align: start; }
  input {
    min-height: 32px; padding: 0 8px; border: 1px solid var(--divider-color); border-radius: 8px;
    background: none; color: inherit; font: inherit; color-scheme: light dark;
  }
  button[aria-pressed="true"] { border-color: transparent; background: color-mix(in srgb, var(--primary-color) 22%, transparent); color: var(--primary-text-color); }
  .tabs { gap: 4px; }
  .tabs button { padding: 0 8px; font-size: 0.9em; }
  .large { font-size: 1.8rem; }
  .grid { display: grid; gap: 4px; }
  .narrow { gap: 2px; font-size: 0.75em; }
  .narrow .panel { padding: 4px 1px; }
  th { padding-inline-end: 16px; font-weight: 400; text-align: start; }
  .panel { display: block; padding: 8px 4px; border: 2px solid var(--divider-color); border-radius: 6px; text-align: center; }
  .panel.on { border-color: var(--primary-color); }
  .panel.red { border-color: var(--error-color); }
  .panel.empty { border-style: dashed; }
`;

// The printed report has no theme, so these have colours to fall back on.
export const CHART_STYLES = `
  .chart { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 4px 8px; margin: 20px 0 4px; font-size: 0.8em; color: var(--secondary-text-color, #444); }
  .scale { display: flex; flex-direction: column; justify-content: space-between; margin: -0.6em 0; line-height: 1.2; text-align: end; }
  .days, .dates { display: flex; gap: 3px; }
  .days {
    align-items: end; height: 72px; border: solid var(--divider-color, #bbb); border-width: 1px 0; print-color-adjust: exact;
    background: linear-gradient(var(--divider-color, #bbb) 0 0) center / 100% 1px no-repeat;
  }
  .day { flex: 1; max-width: 56px; min-height: 2px; border-radius: 3px 3px 0 0; background: var(--primary-color, #678); }
  .day.none { background: var(--disabled-text-color, #bbb); }
  .dates { grid-column: 2; }
  .dates span { display: flex; flex: 1; justify-content: center; min-width: 0; max-width: 56px; white-space: nowrap; }
`;
