// Ground facts as a SPARQL Update and as Turtle.

import { TYPE, isLiteral, isStoredBlank, short } from "./terms.js";

// SPARQL lets a parser expand \u escapes before anything else, even the one that seems to start in "\\u0022".
const UNSAFE_IN_LITERAL = /(?<=\\\\)[uU](?=[\da-fA-F]{4})|[\x00-\x1f\x7f-\x9f]/g;

export const escaped = (text) =>
  text.replace(UNSAFE_IN_LITERAL, (mark) => `\\U${mark.codePointAt(0).toString(16).padStart(8, "0")}`);

export class Patch {
  #facts;
  #prefixes;
  #graph;
  #variables = new Map();
  #context;

  /** `graph` and `blank_nodes` are those of the why-not result. */
  constructor(facts, prefixes, { graph, blank_nodes: descriptions = {} }) {
    this.#facts = facts;
    this.#prefixes = prefixes;
    this.#graph = graph;
    const triples = [...facts];
    for (const triple of triples) {
      for (const term of triple.filter(isStoredBlank)) {
        if (this.#variables.has(term)) continue;
        this.#variables.set(term, `?blank${this.#variables.size + 1}`);
        triples.push(...(descriptions[term] ?? []));
      }
    }
    this.#context = triples.slice(facts.length);
    if ([...this.#variables.keys()].some((term) => !this.#context.flat().includes(term))) {
      throw new Error(
        "This is about a blank node that no stored triple identifies. Give it an IRI, or use another fix.",
      );
    }
    this.size = facts.length;
    /** A blank node of the data has to be found again by a pattern, which Turtle and DELETE DATA cannot hold. */
    this.isGround = !this.#variables.size;
  }

  get update() {
    if (this.isGround) return this.#operation("INSERT DATA");
    const variables = [...this.#variables.values()];
    const tests = variables.flatMap((one, at) => [
      `isBlank(${one})`,
      ...variables.slice(0, at).map((other) => `${one} != ${other}`),
    ]);
    const pattern = [...this.#inGraph(this.#lines(this.#context), "?graph"), `FILTER(${tests.join(" && ")})`];
    // Blank nodes that the same triples describe are interchangeable, and only one should gain the facts.
    const where = block("WHERE", [...block(`SELECT ${variables.join(" ")} WHERE`, pattern), "LIMIT 1"]);
    return [this.#operation("INSERT"), ...where].join("\n");
  }

  get reversal() {
    return this.#operation("DELETE DATA");
  }

  get turtle() {
    const prefixes = this.#usedPrefixes().map((declaration) => `@prefix ${declaration} .`);
    const note = this.#graph ? [`# Load this into the graph <${this.#graph}>.`] : [];
    return [...note, ...prefixes, "", ...this.#lines(this.#facts), ""].join("\n");
  }

  #operation(keyword) {
    const prefixes = this.#usedPrefixes().map((declaration) => `PREFIX ${declaration}`);
    return [...prefixes, ...block(keyword, this.#inGraph(this.#lines(this.#facts), `<${this.#graph}>`))].join("\n");
  }

  #inGraph(lines, name) {
    return this.#graph ? block(`GRAPH ${name}`, lines) : lines;
  }

  #lines(triples) {
    const written = (term) =>
      this.#variables.get(term) ?? (isLiteral(term) ? escaped : String)(short(term, this.#prefixes));
    return triples.map(([s, p, o]) => `${written(s)} ${p === TYPE ? "a" : written(p)} ${written(o)} .`);
  }

  #usedPrefixes() {
    const text = this.#lines([...this.#facts, ...this.#context]).join(" ");
    const used = new Set([...text.matchAll(/(?:^|[ ^])([^\s:<"^]*):/g)].map((match) => match[1]));
    return Object.entries(this.#prefixes)
      .filter(([prefix]) => used.has(prefix))
      .map(([prefix, namespace]) => `${prefix}: <${namespace}>`);
  }
}

const block = (head, lines) => [`${head} {`, ...lines.map((line) => `  ${line}`), "}"];
