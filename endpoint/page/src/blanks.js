// The names of a fix's new individuals, and its values still to choose.

import { h } from "./dom.js";
import { escaped } from "./patch.js";
import * as service from "./service.js";
import { parse, parseIri } from "./terms.js";

export class Blanks {
  #fields;
  #conditions;
  #sentences;
  #prefixes;

  constructor(family, sentences, names, oninput) {
    this.#conditions = family.conditions ?? [];
    this.#sentences = sentences;
    this.#prefixes = names.prefixes;
    this.#fields = sentences.fresh.map((blank) => {
      const example = sentences.values[blank] ?? (family.values?.includes(blank) && '"to be filled in"');
      const hint = example
        ? { value: names.short(example) }
        : { placeholder: "A prefixed name or IRI; empty for a urn:uuid" };
      const input = h("input", { type: "text", spellcheck: "false", autocapitalize: "off", oninput, ...hint });
      return { blank, input, letter: sentences.letter(blank), isValue: Boolean(example), minted: mint() };
    });
    this.elements = this.#fields.map(({ input, letter, isValue }) =>
      h("label.field", isValue ? `The true value of ${letter}` : `Name the new individual ${letter}`, input),
    );
  }

  /** A term for each blank node. Throws an error that says what to mend. */
  async read(signal) {
    const terms = Object.fromEntries(this.#fields.map((field) => [field.blank, this.#termOf(field)]));
    const named = this.#fields.filter((field) => !field.isValue && terms[field.blank] !== field.minted);
    if (new Set(named.map(({ blank }) => terms[blank])).size < named.length) {
      throw new Error("Two new individuals have one name. Give each its own.");
    }
    const holds = async (pattern) => (await service.query(`ASK { ${pattern} }`, false, signal)).boolean;
    for (const { blank, input } of named) {
      if (await holds(`{ ${terms[blank]} ?p ?o } UNION { ?s ?p ${terms[blank]} }`)) {
        throw new Error(`${input.value} is in the data already. Choose a new name, or ask for known individuals only.`);
      }
    }
    for (const condition of this.#conditions) {
      const blanks = Object.keys(condition.example);
      if (blanks.every((blank) => terms[blank] === condition.example[blank])) continue;
      const bindings = blanks.map((blank) => `BIND(${escaped(terms[blank])} AS ?${blank.slice(2)})`);
      if (!(await holds(`${bindings.join(" ")} FILTER(${condition.expression})`))) {
        throw new Error(`That would not make it an answer: the query needs ${this.#sentences.condition(condition)}.`);
      }
    }
    return terms;
  }

  #termOf({ input, letter, isValue, minted }) {
    const text = input.value.trim();
    const term = isValue ? parse(text, this.#prefixes) : text ? parseIri(text, this.#prefixes) : minted;
    if (term) return term;
    const forms = isValue
      ? 'as in Turtle, such as 12, "text" or "2030-01-31"^^xsd:date'
      : "as a full IRI or with a known prefix, without spaces";
    throw new Error(`Write ${letter} ${forms}.`);
  }
}

/** A version 4 UUID. Browsers offer crypto.randomUUID only over https and on localhost. */
function mint() {
  const digit = (mask) => crypto.getRandomValues(new Uint8Array(1))[0] & mask;
  const fill = (place) => (place === "x" ? digit(15) : 8 + digit(3)).toString(16);
  return `<urn:uuid:${"xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, fill)}>`;
}
