// The table of a SELECT's rows: sorted, filtered, shown a page at a time, and downloaded.

import { Activity } from "./activity.js";
import { ArrowKeys } from "./arrow-keys.js";
import { cell, textOf } from "./cell.js";
import { button, h, replace } from "./dom.js";
import { asCsv, download } from "./download.js";
import { sorted } from "./row-order.js";
import { isIri } from "./terms.js";
import { number } from "./words.js";

const PAGE = 100;
// To sort or filter by name, the names of this many IRIs are read. Any others go by their prefixed names.
const MOST_NAMED = 5000;
const TYPING_PAUSE_MS = 150;
const NEXT_DIRECTION = { none: "ascending", ascending: "descending", descending: "none" };

export class Table {
  #result;
  #names;
  #onWhy;
  #activity = new Activity();
  #frame;
  #headers;
  #body = h("tbody");
  #keys = new ArrowKeys(this.#body);
  #end = h("div.bar");
  #filter = h("input", { type: "search", placeholder: "Filter rows", "aria-label": "Filter rows" });
  #order = { direction: "none" };
  #listed;
  #shown = PAGE;
  #subject = null;

  /** `result` is the service's `{ variables, rows, bindingOf }`, and `onWhy(row)` asks why a row is there. */
  constructor(result, names, onWhy) {
    this.#result = result;
    this.#listed = result.rows;
    this.#names = names;
    this.#onWhy = onWhy;
    this.#headers = result.variables.map((variable) => {
      const sort = h(
        "button",
        { type: "button", title: "Sort", onclick: () => this.#sortBy(variable) },
        `?${variable}`,
      );
      return h("th", { scope: "col" }, sort);
    });
    let pause;
    this.#filter.oninput = () => {
      clearTimeout(pause);
      pause = setTimeout(() => this.#arrange(), TYPING_PAUSE_MS);
    };
    this.tools = [
      this.#filter,
      button("Download CSV", () => download("rows.csv", "text/csv", asCsv(result.variables, this.#listed))),
      Object.assign(
        button("JSON", () => this.#downloadJson()),
        { ariaLabel: "Download JSON" },
      ),
    ];
    const table = h("table", h("thead", h("tr", h("td.aside"), this.#headers)), this.#body);
    this.#frame = h("div.rows", table, this.#end);
    this.element = h("div", this.#activity.element, this.#frame);
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(this.element);
  }

  /** The column that the rows are sorted by, and the direction. */
  get order() {
    return this.#order;
  }

  /** Draws the rows for the first time, in an earlier table's `order` if this one has its column. */
  async open(order, signal) {
    if (this.#result.variables.includes(order?.variable)) this.#setOrder(order);
    await this.#list(signal);
  }

  /** Reads the names of the rows in view, and draws them. */
  async #draw(signal) {
    await this.#loadNames(this.#listed.slice(0, this.#shown).flatMap(Object.values), signal);
    if (!signal?.aborted) this.#drawRows();
  }

  /**
   * Marks the row that the verdict is about, or with null none. Only the verdict says that a row is missing, so the two
   * never disagree. A row that is expected comes first, so that it is in view however many there are.
   */
  async mark(subject) {
    this.#subject = subject;
    await this.#loadNames([...Object.values(subject?.answer ?? {}), ...this.#pinned().flatMap(Object.values)]);
    this.#drawRows();
  }

  /** Puts the focus on the row that was asked about last. */
  focus() {
    this.#body.querySelector("[tabindex='0']")?.focus();
  }

  #isSubject = (row) => Object.entries(this.#subject.answer).every(([variable, term]) => row[variable] === term);

  #pinned() {
    return this.#subject?.look === "found" ? this.#listed.filter(this.#isSubject).slice(0, PAGE) : [];
  }

  #drawRows() {
    const { look, answer } = this.#subject ?? {};
    const cells = (row) => this.#result.variables.map((name) => h("td", row[name] && cell(row[name], this.#names)));
    const line = (row) => {
      const why = h("button.link", { type: "button", onclick: () => this.#onWhy(row) }, "Why?");
      const isMarked = look && look !== "missing" && this.#isSubject(row);
      return h(isMarked ? `tr.${look}` : "tr", { "aria-current": isMarked && "true" }, h("td.aside", why), cells(row));
    };
    const isMissing = look === "missing" && !this.#result.rows.some(this.#isSubject);
    const hadFocus = this.#body.contains(document.activeElement);
    const stop = [...this.#body.querySelectorAll("button")].findIndex((each) => each.tabIndex === 0);
    replace(
      this.#body,
      isMissing && h("tr.missing", h("td.aside", "missing"), cells(answer)),
      [...new Set([...this.#pinned(), ...this.#listed.slice(0, this.#shown)])].map(line),
    );
    this.#keys.stopAt(this.#body.querySelectorAll("button")[stop]);
    if (hadFocus) this.focus();
    this.#drawEnd();
    this.#fit();
  }

  /** Leaves out the prefixed names beside the labels if the columns would not fit with them. */
  #fit() {
    const { classList } = this.#frame;
    classList.remove("tight");
    classList.toggle("tight", this.#frame.scrollWidth > this.#frame.clientWidth);
  }

  #drawEnd() {
    const [listed, all] = [this.#listed.length, this.#result.rows.length];
    const more = async () => {
      const first = this.#body.rows.length;
      this.#shown += PAGE;
      await this.#draw();
      this.#body.rows[first]?.querySelector("button").focus();
    };
    replace(
      this.#end,
      listed > this.#shown && button(`Show ${number(Math.min(PAGE, listed - this.#shown))} more`, more, "link"),
      listed < all && h("span.muted", { role: "status" }, `The filter keeps ${number(listed)} of ${number(all)}.`),
    );
  }

  #sortBy(variable) {
    const direction = NEXT_DIRECTION[variable === this.#order.variable ? this.#order.direction : "none"];
    this.#setOrder({ variable, direction });
    this.#arrange();
  }

  #setOrder(order) {
    this.#order = order;
    const { variables } = this.#result;
    this.#headers.forEach(
      (header, at) => (header.ariaSort = variables[at] === order.variable ? order.direction : null),
    );
  }

  #arrange() {
    this.#activity.run("Reading the names", (signal) => this.#list(signal));
  }

  /** Filters and sorts the rows, and draws the first page. */
  async #list(signal) {
    const [{ rows }, { variable, direction }] = [this.#result, this.#order];
    const wanted = this.#filter.value.trim().toLowerCase();
    const texts = (term) => [textOf(term, this.#names), isIri(term) ? this.#names.short(term) : ""];
    const isWanted = (row) =>
      Object.values(row)
        .flatMap(texts)
        .some((text) => text.toLowerCase().includes(wanted));
    if (wanted) await this.#loadNames(rows.flatMap(Object.values), signal);
    const kept = wanted ? rows.filter(isWanted) : rows;
    if (direction !== "none")
      await this.#loadNames(
        kept.flatMap((row) => row[variable] ?? []),
        signal,
      );
    if (signal.aborted) return;
    this.#listed = direction === "none" ? kept : sorted(kept, variable, direction, this.#names);
    this.#shown = PAGE;
    await this.#draw(signal);
  }

  #loadNames(terms, signal) {
    const iris = [...new Set(terms)].filter(isIri).slice(0, MOST_NAMED);
    return this.#names.load(
      iris.filter((term) => !this.#names.has(term)),
      signal,
    );
  }

  #downloadJson() {
    const { variables, bindingOf } = this.#result;
    const results = { head: { vars: variables }, results: { bindings: this.#listed.map((row) => bindingOf.get(row)) } };
    download("rows.json", "application/sparql-results+json", JSON.stringify(results, null, 1));
  }
}
