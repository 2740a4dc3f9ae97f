// Defines the dashboard strategy and the cards that it uses.

import { AttentionCard } from "./cards/attention.js";
import { GroupCard } from "./cards/group.js";
import { HistoryCard } from "./cards/history.js";
import { HoursCard } from "./cards/hours.js";
import { PendingCard } from "./cards/pending.js";
import { PowerCard } from "./cards/power.js";
import { SettingsCard } from "./cards/settings.js";
import { TakeoverCard } from "./cards/takeover.js";
import { WallCard } from "./cards/wall.js";
import { WeekCard } from "./cards/week.js";
import { offerCards } from "./picker.js";
import { Strategy } from "./strategy.js";

const ELEMENTS = {
  "gpo-display-attention": AttentionCard,
  "gpo-display-group": GroupCard,
  "gpo-display-history": HistoryCard,
  "gpo-display-hours": HoursCard,
  "gpo-display-pending": PendingCard,
  "gpo-display-power": PowerCard,
  "gpo-display-settings": SettingsCard,
  "gpo-display-takeover": TakeoverCard,
  "gpo-display-wall": WallCard,
  "gpo-display-week": WeekCard,
  "ll-strategy-dashboard-gpo-display": Strategy,
};

// After an upgrade, a page that stayed open may have the earlier release's.
for (const [tag, element] of Object.entries(ELEMENTS)) {
  if (!customElements.get(tag)) customElements.define(tag, element);
}

offerCards().catch((error) => console.warn("The GPO Display cards are not in the card picker", error));
