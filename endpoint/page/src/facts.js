// Facts as triples of names. Only the service makes sentences of them.

import { h } from "./dom.js";
import { TYPE, isBlank } from "./terms.js";
import { counted } from "./words.js";

/** Draws the facts of one entry and its proof, and keeps the letters of the things in them that have no name. */
export class Facts {
  #names;
  #entry;
  #letters = new Map();

  constructor(names, entry = { facts: [] }) {
    this.#names = names;
    this.#entry = entry;
    this.fresh = [...new Set(entry.facts.flat().filter(isBlank))];
    for (const term of this.fresh) this.letter(term);
  }

  letter(term) {
    const count = this.#letters.size;
    if (!this.#letters.has(term)) this.#letters.set(term, "XYZ"[count] ?? `X${count + 1}`);
    return this.#letters.get(term);
  }

  /** Whether the blank node stands for a value still to choose, and not for an individual. */
  isValue(blank) {
    const { values = [], conditions = [] } = this.#entry;
    return values.includes(blank) || conditions.some(({ example }) => blank in example);
  }

  name(term) {
    if (term === TYPE) return "type";
    if (!isBlank(term)) return this.#names.label(term);
    return `${this.isValue(term) ? "value" : this.fresh.includes(term) ? "new" : "some"} ${this.letter(term)}`;
  }

  /** An element for each fact. A variable of a family shows its example, and how many others there are. */
  triples(facts) {
    const part = (look, term) => {
      if (isBlank(term)) return h(`b.${look}.unnamed`, this.name(term));
      const choice = this.#entry.choices?.[term];
      const shown = choice ? this.#entry.example[term] : term;
      const name = h(`bdi.${look}`, { title: this.#names.short(shown) }, this.name(shown));
      return choice
        ? h("span.alternatives", name, " ", h("small", `(or ${counted(choice.count - 1, "other")})`))
        : name;
    };
    return facts.map(([s, p, o]) => h("span.triple", part("term", s), " ", part("property", p), " ", part("term", o)));
  }

  /** The conditions on values, but for those that only say that it is a value. */
  conditions() {
    return (this.#entry.conditions ?? [])
      .filter(({ expression }) => !/^isLiteral\(\?\w+\)$/.test(expression))
      .map((condition) => h("p.where", "where ", h("code", this.condition(condition))));
  }

  condition({ expression }) {
    return expression.replace(/"(?:[^"\\]|\\.)*"|<[^<>\s]*>|\?(\w+)/g, (token, name) =>
      name ? this.letter(`_:${name}`) : this.#names.short(token),
    );
  }
}
