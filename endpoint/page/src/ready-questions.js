// The questions that the service has ready: the example's, or some that it made from the user's data.

import { button, h, replace } from "./dom.js";

const gist = ({ query, answer }) => JSON.stringify([query.trim(), answer]);

export class ReadyQuestions {
  #element;
  #onPick;
  #entries = [];

  constructor(element, onPick) {
    this.#element = element;
    this.#onPick = onPick;
  }

  offer(entries) {
    const chip = (entry) =>
      Object.assign(
        button(entry.topic, () => this.#onPick(questionOf(entry)), "chip"),
        { title: entry.title },
      );
    this.#entries = entries.map((entry) => ({ ...entry, chip: chip(entry) }));
    replace(
      this.#element,
      entries.length && h("span.muted", "Try"),
      this.#entries.map(({ chip }) => chip),
    );
  }

  get first() {
    return this.#entries[0] && questionOf(this.#entries[0]);
  }

  hasAnswer(answer) {
    return this.#entries.some((entry) => JSON.stringify(entry.answer) === JSON.stringify(answer));
  }

  /** Marks the chip of this question, and gives its caption, if it is a ready one. */
  follow(question) {
    const current = this.#entries.find((entry) => gist(entry) === gist(question));
    for (const entry of this.#entries) entry.chip.ariaPressed = String(entry === current);
    return current && h("p.example", h("b", current.title), " ", current.shows);
  }
}

function questionOf({ query, answer, options, reasoning = true, explore }) {
  // The page always groups and proves.
  const { group, proofs, ...own } = options;
  return {
    view: explore ? "explore" : "why",
    query: query.trim(),
    answer,
    reasoning,
    options: own,
    explore: explore ?? {},
  };
}
