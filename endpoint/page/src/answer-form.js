// The expected answer: a field for each variable that the query selects.

import { h, newId, replace } from "./dom.js";
import { formOf, projection } from "./query-text.js";
import { termInput } from "./term-input.js";
import { parse } from "./terms.js";

const KINDS = ["individual", "class", "property"];

export class AnswerForm {
  #element;
  #search;
  #fields = new Map();
  #shown = [];

  constructor(element, search) {
    this.#element = element;
    this.#search = search;
  }

  /** A field keeps its text while its variable is out of the query, as it is in the middle of an edit. */
  follow(query) {
    this.#shown = projection(query);
    const hint = formOf(query) === "ASK" ? "An ASK query needs none: you expected yes." : "Select a variable first.";
    const fields = this.#shown.map((variable) => this.#field(variable).row);
    const note = fields.length > 1 ? "Leave a variable empty if any value will do." : !fields.length && hint;
    replace(this.#element, fields, note && h("p.muted", note));
  }

  get value() {
    const bindings = this.#shown.map((variable) => [variable, this.#field(variable).input.value.trim()]);
    return Object.fromEntries(bindings.filter(([, text]) => text));
  }

  set value(answer) {
    for (const { input } of this.#fields.values()) input.value = "";
    for (const [variable, text] of Object.entries(answer)) this.#field(variable).input.value = text ?? "";
  }

  focus() {
    this.#fields.get(this.#shown[0])?.input.focus();
  }

  /** Takes a label that was typed out in full for the one term that bears it. */
  async resolveLabels(prefixes, signal) {
    for (const [variable, text] of Object.entries(this.value)) {
      if (parse(text, prefixes)) continue;
      const matches = (await this.#search(text, KINDS, signal)).filter((entry) => entry.isExact);
      if (matches.length === 1 && !signal.aborted) this.#field(variable).input.value = matches[0].name;
    }
  }

  #field(variable) {
    if (!this.#fields.has(variable)) {
      const id = newId();
      const attributes = { id, placeholder: "Search by label, or type a term" };
      const { input, element } = termInput(attributes, (text, signal) =>
        text ? this.#search(text, KINDS, signal) : [],
      );
      this.#fields.set(variable, { input, row: h("div.binding", h("label", { for: id }, `?${variable}`), element) });
    }
    return this.#fields.get(variable);
  }
}
