// Terms as a person reads them: by label, else by prefixed name.

import { h } from "./dom.js";
import { isIri, isStoredBlank, parseIri, short } from "./terms.js";

/** A reader takes "Has point" and "hasPoint" for the same thing. */
export const gist = (text) => text.toLowerCase().replace(/[\s_]/g, "");

export class Names {
  #labels = new Map();
  #bearers = new Map();
  #owners = new Map();

  constructor(prefixes, labels = {}) {
    this.prefixes = prefixes;
    this.learn(labels);
  }

  learn(labels = {}) {
    for (const [term, label] of Object.entries(labels)) {
      if (!label.trim() || this.#labels.has(term)) continue;
      this.#labels.set(term, label);
      this.#bearers.set(gist(label), (this.#bearers.get(gist(label)) ?? 0) + 1);
    }
  }

  short(term) {
    return short(term, this.prefixes);
  }

  label(term) {
    const label = this.#labels.get(term);
    if (!label) return isStoredBlank(term) ? "a stored blank node" : this.#localName(term);
    return this.#bearers.get(gist(label)) > 1 ? `${label} (${this.short(term)})` : label;
  }

  /** A prefix is dropped, unless that makes two terms read alike. */
  #localName(term) {
    const name = this.short(term);
    const local = isIri(term) && name !== term && /^[^:]+:(\p{L}.*)$/u.exec(name)?.[1];
    if (!local || this.#bearers.has(gist(local))) return name;
    if (!this.#owners.has(local)) this.#owners.set(local, term);
    return this.#owners.get(local) === term ? local : name;
  }

  /** "Has point" is capitalized as a heading, but stands in the middle of a sentence. */
  verb(term) {
    return this.label(term).replace(/^[A-Z](?=[a-z]+( [a-z]+)*( \(.*\))?$)/, (initial) => initial.toLowerCase());
  }

  /** The label and beside it the name, or the name alone. Only an http or https IRI becomes a link. */
  element(term) {
    const label = this.#labels.get(term);
    const name = label ? this.short(term) : this.label(term);
    const isWeb = /^<https?:\/\//i.test(term) && parseIri(term, {});
    const href = term.slice(1, -1);
    const written = isWeb
      ? h("a.name", { href, title: href, target: "_blank", rel: "noopener noreferrer" }, name)
      : h(isIri(term) ? "span.name" : "span", name);
    return label ? h("span.labelled", h("bdi", label), " ", written) : written;
  }
}
