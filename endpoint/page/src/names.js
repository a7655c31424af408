// Terms as a person reads them: by label, else by local name.

import { h } from "./dom.js";
import { isIri, isStoredBlank, parseIri, short } from "./terms.js";

/** A reader takes "Has point" and "hasPoint" for the same thing. */
export const gist = (text) => text.toLowerCase().replace(/[\s_]/g, "");

const pieces = (iri) => iri.match(/[^#/:.<>]+/g) ?? [];

function localName(iri) {
  const local = iri
    .slice(1, -1)
    .replace(/[/#]+$/, "")
    .split(/[#/:]/)
    .at(-1);
  try {
    return decodeURIComponent(local);
  } catch {
    return local;
  }
}

export class Names {
  #labels = new Map();
  #bearers = new Map();
  #owners = new Map();
  #axioms = new Map();

  constructor(prefixes, labels = {}) {
    this.prefixes = prefixes;
    this.learn(labels);
  }

  learn(labels = {}) {
    for (const [term, label] of Object.entries(labels)) {
      if (!label.trim() || this.#labels.has(term)) continue;
      this.#labels.set(term, label);
      this.#bearers.set(gist(label), [...(this.#bearers.get(gist(label)) ?? []), term]);
    }
  }

  short(term) {
    return short(term, this.prefixes);
  }

  label(term) {
    const label = this.#labels.get(term);
    if (!label) return isStoredBlank(term) ? "a stored blank node" : this.#localName(term);
    const [bearers, name] = [this.#bearers.get(gist(label)), this.short(term)];
    if (bearers.length === 1) return label;
    return name === term ? this.#toldApart(label, term, bearers) : `${label} (${name})`;
  }

  /** The local name. If another term has taken it, the prefixed name, or with it a piece of the IRI that differs. */
  #localName(term) {
    const name = this.short(term);
    const local = (name !== term || /^<(https?|urn):/i.test(term)) && isIri(term) && localName(term);
    if (!local || (name !== term && !/\p{L}/u.test(local))) return name;
    if (!this.#owners.has(local) && !this.#bearers.has(gist(local))) this.#owners.set(local, term);
    if (this.#owners.get(local) === term) return local;
    return name === term ? this.#toldApart(local, term, [this.#owners.get(local) ?? ""]) : name;
  }

  #toldApart(text, term, others) {
    const taken = new Set(others.filter((other) => other !== term).flatMap(pieces));
    const piece = pieces(term).findLast((each) => !taken.has(each) && each !== text);
    return `${text} (${piece ?? pieces(term).at(-2)})`;
  }

  /** The axiom in English, if the service has sent that. */
  axiom(text) {
    return this.#axioms.get(text);
  }

  learnAxioms(inWords = {}) {
    for (const entry of Object.entries(inWords)) this.#axioms.set(...entry);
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
