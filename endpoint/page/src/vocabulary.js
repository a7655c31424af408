// The knowledge base's prefixes, classes and properties, and the search for terms by label.

import { Names, gist } from "./names.js";
import { declaredPrefixes, termsOf } from "./query-text.js";
import * as service from "./service.js";
import { WELL_KNOWN } from "./terms.js";

const MOST_MATCHES = 30;

export class Vocabulary {
  #entries = [];

  constructor(prefixes) {
    this.prefixes = { ...WELL_KNOWN, ...prefixes };
  }

  async load() {
    const { classes, properties } = await service.terms({});
    this.#entries = [...ofKind("class", classes), ...ofKind("property", properties)];
  }

  /** As in the service, the query's own prefixes come first. */
  names(query, labels) {
    const names = new Names({ ...this.prefixes, ...declaredPrefixes(query) }, labels);
    names.learn(this.#labelsIn(query));
    return names;
  }

  labels(terms) {
    const wanted = new Set(terms);
    return labelsOf(this.#entries.filter(({ term }) => wanted.has(term)));
  }

  kindOf(term) {
    return this.#entries.find((entry) => entry.term === term)?.kind ?? "individual";
  }

  /** `{ term, label, kind }` entries of these kinds, best match first. */
  async search(text, kinds, names, signal) {
    const wanted = gist(text);
    const distance = ({ term, label }) => {
      const name = names.short(term);
      const spellings = [name, name.replace(/^.*[:/#]/, ""), label ?? ""].map(gist);
      if (spellings.includes(wanted)) return 0;
      if (spellings.some((spelling) => spelling.startsWith(wanted))) return 1;
      return spellings.some((spelling) => spelling.includes(wanted)) ? 2 : 3;
    };
    const known = this.#entries.filter((entry) => kinds.includes(entry.kind) && distance(entry) < 3);
    const individuals = kinds.includes("individual") ? await this.#individuals(text, names, signal) : [];
    return [...individuals, ...known]
      .map((entry) => ({ ...entry, rank: 2 * distance(entry) + (entry.kind !== kinds[0]) }))
      .sort((a, b) => a.rank - b.rank || a.term.length - b.term.length)
      .slice(0, MOST_MATCHES);
  }

  async #individuals(text, names, signal) {
    // The service does not know the query's own prefixes.
    const [prefix] = text.split(":");
    const isOwn = text.includes(":") && names.prefixes[prefix] !== this.prefixes[prefix];
    const search = isOwn ? text.slice(prefix.length + 1) : text;
    if (!search.replace(/^[^:]*:/, "").trim()) return [];
    const { individuals = [] } = await service.terms({ search }, signal).catch(() => ({}));
    return ofKind("individual", individuals);
  }

  #labelsIn(query) {
    return this.labels(termsOf(query, { ...this.prefixes, ...declaredPrefixes(query) }));
  }
}

const ofKind = (kind, entries) => entries.map(({ term, label }) => ({ term, label, kind }));
const labelsOf = (entries) => Object.fromEntries(entries.map(({ term, label }) => [term, label ?? ""]));
