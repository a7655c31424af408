// The query's result: a table, a graph, or yes or no.

import { Activity } from "./activity.js";
import { button, h, replace } from "./dom.js";
import { download } from "./download.js";
import { formOf, hasAggregate } from "./query-text.js";
import { remarks } from "./remarks.js";
import * as service from "./service.js";
import { Table } from "./table.js";
import { literalParts } from "./terms.js";
import { clipped, counted, duration } from "./words.js";

const MOST_CHARACTERS = 100_000;
const DECLARATION = /^\s*(?:@?prefix|@?base|#).*$/gim;

export class Rows {
  #activity = new Activity();
  #body = h("div");
  #count;
  #workbench;
  #table = null;
  #order;
  #subject = null;
  /** The last result, if it came. */
  result;

  constructor(element, count, workbench) {
    this.#count = count;
    this.#workbench = workbench;
    element.append(this.#activity.element, this.#body);
  }

  clear() {
    this.#activity.clear();
    this.#order = this.#table?.order ?? this.#order;
    this.#table = this.#subject = this.result = null;
    replace(this.#body);
    replace(this.#count);
  }

  /** Gives the result, with `wantsReason` if it shows no match, or nothing if the query failed or was cancelled. */
  async run({ query, reasoning }) {
    this.clear();
    const outcome = await this.#activity.run("Running the query", async (signal) => {
      const started = performance.now();
      const result = await this.#workbench.marking(query, service.query(query, reasoning, signal));
      const seconds = (performance.now() - started) / 1000;
      const names = this.#workbench.vocabulary.names(query);
      const table = result?.rows?.length && new Table(result, names, (row) => this.#workbench.explainRow(row, names));
      if (table) await table.open(this.#order, signal);
      return result && { result, table, seconds };
    });
    if (outcome) this.#show(outcome, query);
    return outcome && this.result;
  }

  /** Marks the row that the verdict is about. It may come before the rows do. */
  mark(subject) {
    if (subject || this.#subject) this.#table?.mark(subject);
    this.#subject = subject;
  }

  focus() {
    this.#table?.focus();
  }

  #show({ result, table, seconds }, query) {
    const { rows, text, boolean } = result;
    const isEmpty = rows ? !rows.length : text === undefined ? !boolean : !text.replace(DECLARATION, "").trim();
    this.result = { ...result, wantsReason: (isEmpty && formOf(query) !== "DESCRIBE") || countsNothing(rows, query) };
    this.#table = table || null;
    this.mark(this.#subject);
    const size = rows ? counted(rows.length, "row") : text === undefined ? (boolean ? "Yes" : "No") : "Triples";
    const title = text !== undefined && isEmpty ? "No triples" : size;
    const hasGraph = text && !isEmpty;
    const tools =
      table?.tools ?? (hasGraph && button("Download Turtle", () => download("graph.ttl", "text/turtle", text)));
    replace(this.#count, title);
    replace(
      this.#body,
      !isEmpty && h("header.bar", h("h2", title), h("span.muted", duration(seconds)), h("div.tools.end", tools)),
      table && table.element,
      hasGraph && h("pre", { tabindex: 0 }, clipped(text, MOST_CHARACTERS)),
      remarks(result.remarks),
    );
  }
}

/** Whether the only row is what aggregates give over no match. */
const countsNothing = (rows, query) =>
  rows?.length === 1 &&
  hasAggregate(query) &&
  Object.values(rows[0]).every((term) => /^0?$/.test(literalParts(term)?.lexical));

/** How many rows the second result has that the first has not. A blank node's label differs from reply to reply. */
export function rowsGained(before, after) {
  const keyOf = (row) => JSON.stringify(after.variables.map((variable) => row[variable]?.replace(/^_:.*/, "_:")));
  const left = new Map();
  for (const key of before.rows.map(keyOf)) left.set(key, (left.get(key) ?? 0) + 1);
  return after.rows.map(keyOf).filter((key) => left.set(key, (left.get(key) ?? 0) - 1).get(key) < 0).length;
}
