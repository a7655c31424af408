// Terms as a person reads them: by label, else by prefixed name.

import { h } from "./dom.js";
import { isIri, isStoredBlank, parseIri, short } from "./terms.js";

export class Names {
  #labels = new Map();
  #bearers = new Map();

  constructor(prefixes, labels = {}) {
    this.prefixes = prefixes;
    this.learn(labels);
  }

  learn(labels = {}) {
    for (const [term, label] of Object.entries(labels)) {
      if (!label.trim() || this.#labels.has(term)) continue;
      this.#labels.set(term, label);
      this.#bearers.set(label, (this.#bearers.get(label) ?? 0) + 1);
    }
  }

  short(term) {
    return short(term, this.prefixes);
  }

  label(term) {
    const label = this.#labels.get(term);
    if (!label) return isStoredBlank(term) ? "a stored blank node" : this.short(term);
    return this.#bearers.get(label) > 1 ? `${label} (${this.short(term)})` : label;
  }

  /** "Has point" is capitalized as a heading, but stands in the middle of a sentence. */
  verb(term) {
    return this.label(term).replace(/^[A-Z](?=[a-z]+( [a-z]+)*$)/, (initial) => initial.toLowerCase());
  }

  /** The label, and beside it the name. Only an http or https IRI becomes a link. */
  element(term) {
    const [label, name] = [this.label(term), this.short(term)];
    const isWeb = /^<https?:\/\//i.test(term) && parseIri(term, {});
    const href = term.slice(1, -1);
    const written = isWeb
      ? h("a.name", { href, title: href, target: "_blank", rel: "noopener noreferrer" }, name)
      : h(isIri(term) ? "span.name" : "span", name);
    return label === name ? written : h("span.labelled", h("bdi", label), " ", written);
  }
}
