// The expected answer: a field for each variable that the query selects. The service reads a label as its term.

import { button, h, newId, replace } from "./dom.js";
import { formOf, projection } from "./query-text.js";
import { termInput } from "./term-input.js";
import { counted } from "./words.js";

const KINDS = ["individual", "class", "property"];
// Most questions name one of the first variables, so the fields of the others are folded away while they are empty.
const FIELDS_SHOWN = 3;

export class AnswerForm {
  #element;
  #search;
  #fields = new Map();
  #variables = [];
  #form;
  #isUnfolded = false;

  constructor(element, search) {
    this.#element = element;
    this.#search = search;
  }

  /** A field keeps its text while its variable is out of the query, as it is in the middle of an edit. */
  follow(query) {
    this.#variables = projection(query);
    this.#form = formOf(query);
    this.#draw();
  }

  get value() {
    const bindings = this.#variables.map((variable) => [variable, this.#field(variable).input.value.trim()]);
    return Object.fromEntries(bindings.filter(([, text]) => text));
  }

  set value(answer) {
    for (const { input } of this.#fields.values()) input.value = "";
    for (const [variable, text] of Object.entries(answer)) this.#field(variable).input.value = text ?? "";
    this.#draw();
  }

  /** For "Why not?" on a query that has rows, with no answer named. */
  askForValue() {
    this.#draw(
      this.#variables.length && h("p.hint", { role: "alert" }, "The query has rows. Name the one that it lacks."),
    );
    this.#fields.get(this.#variables[0])?.input.focus();
  }

  #draw(hint) {
    const isShown = (variable, place) => this.#isUnfolded || place < FIELDS_SHOWN || this.#field(variable).input.value;
    const shown = this.#variables.filter(isShown);
    const folded = this.#variables.filter((variable) => !shown.includes(variable));
    const unfold = () => {
      this.#isUnfolded = true;
      this.#draw();
      this.#field(folded[0]).input.focus();
    };
    const notes = { ASK: "An ASK query needs none: you expected yes." };
    replace(
      this.#element,
      shown.map((variable) => this.#field(variable).row),
      folded.length && button(counted(folded.length, "more variable"), unfold, "link"),
      !shown.length && h("p.muted", notes[this.#form] ?? "The variables of a SELECT query get a field here."),
      hint,
    );
  }

  #field(variable) {
    if (!this.#fields.has(variable)) {
      const id = newId();
      const attributes = { id, placeholder: "A name, an IRI or a value" };
      const { input, element } = termInput(attributes, (text, signal) =>
        text ? this.#search(text, KINDS, signal) : [],
      );
      input.addEventListener("input", () => this.#element.querySelector(".hint")?.remove());
      this.#fields.set(variable, { input, row: h("div.binding", h("label", { for: id }, `?${variable}`), element) });
    }
    return this.#fields.get(variable);
  }
}
