// What terms are called. The service names them, by the same rules as in its sentences.

import * as service from "./service.js";
import { parseIri, short } from "./terms.js";

const BATCH = 500;

export class Names {
  #names = new Map();

  constructor(prefixes) {
    this.prefixes = prefixes;
  }

  /** Asks for the names of the IRIs anywhere in these JSON values. If that fails, they go by their prefixed names. */
  async load(values, signal) {
    const iris = [...new Set(irisIn(values))];
    for (let start = 0; start < iris.length && !signal?.aborted; start += BATCH) {
      await this.#ask(iris.slice(start, start + BATCH), signal);
    }
  }

  /** The name of a term as a query writes it, if it can be had. */
  async lookUp(text) {
    await this.#ask([text]);
    return this.#names.get(text);
  }

  async #ask(terms, signal) {
    const { names = {}, prefixes = {} } = await service.names(terms, this.prefixes, signal).catch(() => ({}));
    for (const entry of Object.entries(names)) this.#names.set(...entry);
    // A query may use a well-known prefix without declaring it.
    for (const [prefix, namespace] of Object.entries(prefixes)) this.prefixes[prefix] ??= namespace;
  }

  has(term) {
    return this.#names.has(term);
  }

  label(term) {
    return this.#names.get(term) ?? this.short(term);
  }

  short(term) {
    return short(term, this.prefixes);
  }
}

function irisIn(value) {
  if (typeof value === "string") return parseIri(value, {}) === value ? [value] : [];
  return Object.values(value ?? {}).flatMap(irisIn);
}
