// Triples to delete and insert, as a SPARQL Update and as Turtle, and the patch that takes them back.

import { TYPE, isBlank, isLiteral, isStoredBlank, short } from "./terms.js";

// SPARQL lets a parser expand \u escapes before anything else, even the one that seems to start in "\\u0022".
const UNSAFE_IN_LITERAL = /(?<=\\\\)[uU](?=[\da-fA-F]{4})|[\x00-\x1f\x7f-\x9f]/g;

export const escaped = (text) =>
  text.replace(UNSAFE_IN_LITERAL, (mark) => `\\U${mark.codePointAt(0).toString(16).padStart(8, "0")}`);

const isUnnamed = (term) => isBlank(term) || isStoredBlank(term);
const keyOf = (quad) => quad.slice(0, 3).join(" ");
const distinct = (triples) => [...new Map(triples.map((triple) => [keyOf(triple), triple])).values()];

/** The patch of a fix, or of any `{ insert }`. `graph` and `blank_nodes` are those of the why-not result. */
export function patchOf({ delete: deleted = [], insert, graphs: own }, prefixes, { graph, blank_nodes: descriptions }) {
  const graphs = own ?? [graph];
  const blanks = new Set([...deleted, ...insert].flat().filter(isStoredBlank));
  const context = [];
  // A set's loop also visits what is added on the way.
  for (const blank of blanks) {
    if (!descriptions[blank]?.length) {
      throw new Error(
        "This is about a blank node that no stored triple identifies. Give it an IRI, or use another fix.",
      );
    }
    context.push(...descriptions[blank]);
    for (const other of descriptions[blank].flat().filter(isStoredBlank)) blanks.add(other);
  }
  const within = (name, triples) => triples.map((triple) => [...triple, name]);
  const quads = graphs.flatMap((name) => within(name, deleted));
  return new Patch(quads, within(graphs[0], insert), context, prefixes);
}

class Patch {
  #deleted;
  #inserted;
  #context;
  #prefixes;
  #variables;

  /** A quad is a triple and its graph, if it has one. The triples of `context` find the data's blank nodes again. */
  constructor(deleted, inserted, context, prefixes) {
    this.#deleted = deleted;
    this.#inserted = inserted;
    this.#prefixes = prefixes;
    this.#context = distinct([...context, ...deleted].map((quad) => quad.slice(0, 3))).filter((t) => t.some(isUnnamed));
    const blanks = new Set(this.#context.flat().filter(isUnnamed));
    this.#variables = new Map([...blanks].map((blank, place) => [blank, `?blank${place + 1}`]));
    this.deletes = distinct(deleted).length;
    this.inserts = distinct(inserted).length;
  }

  /** Why Turtle cannot hold the patch, if it cannot. */
  get turtleObstacle() {
    if (this.deletes) return "Turtle cannot delete.";
    return this.#variables.size ? "Turtle cannot name a blank node of the data." : null;
  }

  get update() {
    const templates = Object.entries({ DELETE: this.#deleted, INSERT: this.#inserted }).filter(([, all]) => all.length);
    if (!this.#variables.size) {
      const operations = templates.map(([keyword, quads]) =>
        block(`${keyword} DATA`, this.#inGraphs(quads)).join("\n"),
      );
      return this.#declared([operations.join(" ;\n")]);
    }
    // Blank nodes that the same triples describe are interchangeable, and only one should change.
    const select = block(`SELECT ${[...this.#variables.values()].join(" ")} WHERE`, this.#finder);
    const operations = templates.flatMap(([keyword, quads]) => block(keyword, this.#inGraphs(quads)));
    return this.#declared([...operations, ...block("WHERE", [...select, "LIMIT 1"])]);
  }

  get turtle() {
    const prefixes = this.#usedPrefixes().map((declaration) => `@prefix ${declaration} .`);
    const graph = this.#inserted[0][3];
    const note = graph ? [`# Load this into the graph <${graph}>.`] : [];
    return [...note, ...prefixes, "", ...this.#lines(this.#inserted), ""].join("\n");
  }

  /** The patch that takes back what this one will really change. Call it first: `ask` answers an ASK on the store. */
  async reversal(ask) {
    const isStored = async (quad) => {
      const blanks = quad.slice(0, 3).filter(isUnnamed);
      if (!blanks.every((blank) => this.#variables.has(blank))) return false;
      return ask(this.#declared(block("ASK", [...this.#inGraphs([quad]), ...(blanks.length ? this.#finder : [])])));
    };
    const [restored, removed] = [[], []];
    for (const quad of this.#deleted) if (await isStored(quad)) restored.push(quad);
    for (const quad of this.#inserted) if (!(await isStored(quad))) removed.push(quad);
    const gone = new Set(restored.map(keyOf));
    const context = this.#context.filter((triple) => !gone.has(keyOf(triple)));
    return new Patch(removed, restored, context, this.#prefixes);
  }

  /** The pattern that binds each variable to its blank node. */
  get #finder() {
    const variables = [...this.#variables.values()];
    const tests = variables.flatMap((one, at) => [
      `isBlank(${one})`,
      ...variables.slice(0, at).map((other) => `${one} != ${other}`),
    ]);
    const graphs = [...new Set(this.#deleted.flatMap((quad) => (quad[3] ? `<${quad[3]}>` : [])))];
    if (graphs.length > 1) tests.push(`?graph IN (${graphs.join(", ")})`);
    const lines = this.#lines(this.#context);
    const isNamed = graphs.length || this.#inserted.some((quad) => quad[3]);
    const pattern = isNamed ? block(`GRAPH ${graphs.length === 1 ? graphs[0] : "?graph"}`, lines) : lines;
    return [...pattern, `FILTER(${tests.join(" && ")})`];
  }

  #declared(lines) {
    return [...this.#usedPrefixes().map((declaration) => `PREFIX ${declaration}`), ...lines].join("\n");
  }

  #inGraphs(quads) {
    return [...new Set(quads.map((quad) => quad[3]))].flatMap((graph) => {
      const lines = this.#lines(quads.filter((quad) => quad[3] === graph));
      return graph ? block(`GRAPH <${graph}>`, lines) : lines;
    });
  }

  #lines(triples) {
    const written = (term) => {
      if (this.#variables.has(term)) return this.#variables.get(term);
      // A blank node of which nothing is left in the store comes back as a new one.
      if (isStoredBlank(term)) return `_:${term.replace(/\W/g, "_")}`;
      return (isLiteral(term) ? escaped : String)(short(term, this.#prefixes));
    };
    return triples.map(([s, p, o]) => `${written(s)} ${p === TYPE ? "a" : written(p)} ${written(o)} .`);
  }

  #usedPrefixes() {
    const text = this.#lines([...this.#deleted, ...this.#inserted, ...this.#context]).join(" ");
    const used = new Set([...text.matchAll(/(?:^|[ ^])([^\s:<"^]*):/g)].map((match) => match[1]));
    return Object.entries(this.#prefixes)
      .filter(([prefix]) => used.has(prefix))
      .map(([prefix, namespace]) => `${prefix}: <${namespace}>`);
  }
}

const block = (head, lines) => [`${head} {`, ...lines.map((line) => `  ${line}`), "}"];
