// A response that a card shows, and asks for again when it may be out of date.

const RETRY_AFTER = 30_000;

export class Fetched {
  value;
  error;
  #card;
  #asked = { at: 0 };

  constructor(card) {
    this.#card = card;
  }

  /** Drops the response, and any that is on its way, as another one is wanted. */
  forget() {
    [this.value, this.error, this.#asked] = [undefined, undefined, { at: 0 }];
  }

  /** Fetches if `about` has changed and `pause` is over, or after `freshFor`. Times are in ms. */
  async refresh(fetch, about, { freshFor, pause = 0 }) {
    const before = this.#asked;
    const age = Date.now() - before.at;
    const lasts = this.error ? RETRY_AFTER : before.about === about ? freshFor : pause;
    if (before.isUnderWay || age < lasts) return;
    const asked = (this.#asked = { at: Date.now(), about, isUnderWay: true });
    const result = await fetch().then((value) => [value], (error) => [undefined, error ?? {}]);
    asked.isUnderWay = false;
    if (asked === this.#asked) [this.value, this.error] = result;
    this.#card.update();
  }
}
