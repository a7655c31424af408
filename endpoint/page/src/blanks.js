// The fields that ask for the values and individuals that a fix or an explanation leaves open.

import { h } from "./dom.js";
import { escaped } from "./patch.js";
import * as service from "./service.js";
import { termInput } from "./term-input.js";
import { parse, parseIri } from "./terms.js";

export class Blanks {
  #fields;
  #conditions;
  #writer;
  #prefixes;
  #mustBeNew;

  /** With `search`, which completes the names of individuals, one of the data will do. Without, each must be new. */
  constructor(entry, writer, names, oninput, search) {
    this.#conditions = entry.conditions ?? [];
    this.#writer = writer;
    this.#prefixes = names.prefixes;
    this.#mustBeNew = !search;
    this.#fields = writer.fresh.map((blank) => {
      const letter = writer.letter(blank);
      const isValue = writer.isValue(blank);
      const placeholder = isValue ? 'As in Turtle: 12, or "text"' : "A prefixed name or IRI";
      const complete = (text, signal) => (search && !isValue && text ? search(text, ["individual"], signal) : []);
      const { input, element } = termInput({ placeholder, oninput, required: true }, complete, oninput);
      const individual = search ? `The individual ${letter}, known or new` : `Name the new individual ${letter}`;
      const title = isValue ? `The true value of ${letter}` : individual;
      input.ariaLabel = title;
      return {
        blank,
        input,
        letter,
        isValue,
        element: h("div.field", h("span", { "aria-hidden": "true" }, title), element),
      };
    });
    this.elements = this.#fields.map(({ element }) => element);
  }

  /** A term for each blank node, or null while a field is empty. Throws an error that says what to mend. */
  async read(signal) {
    const filled = this.#fields.filter(({ input }) => input.value.trim());
    const terms = Object.fromEntries(filled.map((field) => [field.blank, this.#termOf(field)]));
    const named = filled.filter((field) => !field.isValue);
    if (new Set(named.map(({ blank }) => terms[blank])).size < named.length) {
      throw new Error("Two individuals have one name. Give each its own.");
    }
    const holds = (pattern) => service.ask(`ASK { ${pattern} }`, signal);
    for (const { blank, input } of this.#mustBeNew ? named : []) {
      if (await holds(`{ ${terms[blank]} ?p ?o } UNION { ?s ?p ${terms[blank]} }`)) {
        throw new Error(`${input.value} is in the data already. Choose a new name, or ask for known individuals only.`);
      }
    }
    if (filled.length < this.#fields.length) return null;
    for (const condition of this.#conditions) {
      const bindings = Object.keys(condition.example).map(
        (blank) => `BIND(${escaped(terms[blank])} AS ?${blank.slice(2)})`,
      );
      if (!(await holds(`${bindings.join(" ")} FILTER(${condition.expression})`))) {
        throw new Error(`That would not make it an answer: the query needs ${this.#writer.condition(condition)}.`);
      }
    }
    return terms;
  }

  #termOf({ input, letter, isValue }) {
    const term = (isValue ? parse : parseIri)(input.value.trim(), this.#prefixes);
    if (term) return term;
    const forms = isValue
      ? 'as in Turtle, such as 12, "text" or "2030-01-31"^^xsd:date'
      : "as a full IRI or with a known prefix, without spaces";
    throw new Error(`Write ${letter} ${forms}.`);
  }
}

/** The facts with the chosen terms in the place of their blank nodes. */
export const filledIn = (facts, terms) => facts.map((fact) => fact.map((term) => terms[term] ?? term));
