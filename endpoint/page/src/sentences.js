// Facts as short sentences.

import { h } from "./dom.js";
import { TYPE, isBlank } from "./terms.js";
import { counted } from "./words.js";

/** Words the facts of one entry and its proof, and keeps the letters of the things in them that have no name. */
export class Sentences {
  #names;
  #entry;
  #letters = new Map();

  constructor(names, entry = { facts: [] }) {
    this.#names = names;
    this.#entry = entry;
    this.values = Object.assign({}, ...(entry.conditions ?? []).map((condition) => condition.example));
    this.fresh = [...new Set(entry.facts.flat().filter(isBlank))];
    for (const term of this.fresh) this.letter(term);
  }

  letter(term) {
    const count = this.#letters.size;
    if (!this.#letters.has(term)) this.#letters.set(term, "XYZ"[count] ?? `X${count + 1}`);
    return this.#letters.get(term);
  }

  /** What the term is called where it is first met. */
  noun(term) {
    if (!isBlank(term)) return this.#names.label(term);
    const kind = term in this.values ? "a value" : this.fresh.includes(term) ? "a new individual" : "something";
    return `${kind} ${this.letter(term)}`;
  }

  verb(term) {
    return this.#names.verb(term);
  }

  /** One sentence for each fact. A thing is introduced once, and then goes by its letter. */
  facts(facts) {
    const met = new Set();
    const phrase = (term, isVerb = false) => {
      const isNew = !met.has(term);
      met.add(term);
      if (isBlank(term)) return h("b.unnamed", isNew ? this.noun(term) : this.letter(term));
      const choice = this.#entry.choices?.[term];
      const shown = choice ? this.#entry.example[term] : term;
      const words = h(
        isVerb ? "bdi" : "bdi.term",
        { title: this.#names.short(shown) },
        isVerb ? this.verb(shown) : this.noun(shown),
      );
      if (!choice) return words;
      return h(
        "span.alternatives",
        words,
        " ",
        h("small", isNew ? `(or ${counted(choice.count - 1, "other")})` : "(the same)"),
      );
    };
    return facts.map(([subject, property, value]) => {
      const [first, last] = [phrase(subject), phrase(value)];
      const article = /^([\w.-]*:)?[aeio](?![\w.-]*:)/i.test(last.textContent) ? "an" : "a";
      return [first, " ", property === TYPE ? `is ${article}` : phrase(property, true), " ", last];
    });
  }

  condition({ expression }) {
    return expression.replace(/"(?:[^"\\]|\\.)*"|<[^<>\s]*>|\?(\w+)/g, (token, name) =>
      name ? this.letter(`_:${name}`) : this.#names.short(token),
    );
  }
}
