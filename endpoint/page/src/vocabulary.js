// The knowledge base's prefixes, classes and properties, and the search for terms by label.

import { Names } from "./names.js";
import { declaredPrefixes } from "./query-text.js";
import * as service from "./service.js";
import { WELL_KNOWN } from "./terms.js";

const MOST_MATCHES = 30;

export class Vocabulary {
  #entries = null;

  constructor(prefixes) {
    this.prefixes = { ...WELL_KNOWN, ...prefixes };
  }

  /** The classes and properties. A large ontology has many, so they are read when they are first needed. */
  #known() {
    return (this.#entries ??= service.terms({}).then(
      ({ classes, properties }) => [...ofKind("class", classes), ...ofKind("property", properties)],
      () => {
        this.#entries = null;
        return [];
      },
    ));
  }

  /** As in the service, the query's own prefixes come first. */
  names(query) {
    return new Names({ ...this.prefixes, ...declaredPrefixes(query) });
  }

  async classes() {
    return new Set((await this.#known()).filter(({ kind }) => kind === "class").map(({ term }) => term));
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
    const known = (await this.#known()).filter((entry) => kinds.includes(entry.kind) && distance(entry) < 3);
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
}

const ofKind = (kind, entries) => entries.map(({ term, label }) => ({ term, label, kind }));

/** A reader takes "Has point" and "hasPoint" for the same thing. */
const gist = (text) => text.toLowerCase().replace(/[\s_]/g, "");
