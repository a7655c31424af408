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
    const isValue = term in this.values || this.#entry.values?.includes(term);
    const kind = isValue ? "a value" : this.fresh.includes(term) ? "a new individual" : "something";
    return `${kind} ${this.letter(term)}`;
  }

  verb(term) {
    return this.#names.verb(term);
  }

  axiom(text) {
    return this.#names.axiom(text);
  }

  /** The suggested facts. A new individual that is linked is introduced by its class: a new Sensor. */
  suggestions(facts) {
    const links = facts.filter(([, property]) => property !== TYPE);
    const typings = facts.filter(
      ([thing, property]) => property === TYPE && isBlank(thing) && links.flat().includes(thing),
    );
    const classes = new Map(typings.map(([thing, , name]) => [thing, name]));
    const rest = facts.filter(([thing, property, name]) => property !== TYPE || classes.get(thing) !== name);
    return this.facts(rest, classes);
  }

  /** One sentence for each fact. A thing is introduced once, and then goes by its letter. */
  facts(facts, classes = new Map()) {
    const met = new Set();
    const phrase = (term, isVerb = false) => {
      const isNew = !met.has(term);
      met.add(term);
      if (isNew && classes.has(term)) {
        const recurs = facts.flat().filter((other) => other === term).length > 1;
        return h(
          "span",
          h("b.unnamed", "a new "),
          phrase(classes.get(term)),
          recurs && h("b.unnamed", ` ${this.letter(term)}`),
        );
      }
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
