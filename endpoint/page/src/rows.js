// The query's rows, with the expected one marked as present or missing.

import { Activity } from "./activity.js";
import { button, h, replace } from "./dom.js";
import * as service from "./service.js";
import { isBlank, parse } from "./terms.js";
import { clipped, counted, number } from "./words.js";

const PAGE = 100;
const MOST_CHARACTERS = 100_000;

export class Rows {
  #activity = new Activity();
  #body = h("div");
  #count;
  #workbench;

  constructor(element, count, workbench) {
    this.#count = count;
    this.#workbench = workbench;
    element.append(this.#activity.element, this.#body);
  }

  clear() {
    this.#activity.clear();
    replace(this.#body);
    replace(this.#count);
  }

  async run({ query, reasoning, answer }) {
    const names = this.#workbench.vocabulary.names(query);
    const expected = Object.entries(answer).map(([variable, text]) => [variable, parse(text, names.prefixes) ?? text]);
    const isExpected = (row) => expected.length > 0 && expected.every(([variable, term]) => row[variable] === term);
    this.clear();
    const result = await this.#activity.run("Running the query", async (signal) => {
      const result = await this.#workbench.marking(query, service.query(query, reasoning, signal));
      if (!result.rows) return result;
      // The expected row comes first, so that it is in view however many there are.
      const found = result.rows.filter(isExpected);
      const rows = [...found, ...result.rows.filter((row) => !isExpected(row))];
      const missing = expected.length && !found.length ? [Object.fromEntries(expected)] : [];
      await this.#learnLabels(names, [...missing, ...rows.slice(0, PAGE)], signal);
      return { ...result, rows, missing };
    });
    if (!result) return;
    if (result.rows) this.#showTable(result, names, isExpected);
    else if ("text" in result) replace(this.#body, h("pre", { tabindex: 0 }, clipped(result.text, MOST_CHARACTERS)));
    else
      replace(
        this.#body,
        h("p.notice", result.boolean ? "Yes: the pattern matches." : "No: the pattern does not match."),
      );
  }

  async #learnLabels(names, rows, signal) {
    const terms = rows.flatMap(Object.values);
    names.learn(this.#workbench.vocabulary.labels(terms));
    names.learn(await service.labels(terms, signal));
  }

  #showTable({ variables, rows, missing }, names, isExpected) {
    const cells = (row) => variables.map((variable) => h("td", row[variable] && names.element(row[variable])));
    const line = (row) => {
      // A blank node cannot be named in another request, so any value will do for it.
      const named = Object.entries(row).filter(([, term]) => !isBlank(term));
      const answer = Object.fromEntries(named.map(([variable, term]) => [variable, names.short(term)]));
      const onclick = ({ target }) => target.closest("a") || this.#workbench.explain(answer);
      const why = h("button.link", { type: "button", title: "Why is this an answer?" }, "Why?");
      const mark = isExpected(row) && h("span.badge.good", { role: "img", "aria-label": "expected" }, "✓");
      return h(mark ? "tr.found" : "tr", { onclick }, cells(row), h("td.aside", mark, why));
    };
    const body = h(
      "tbody",
      missing.map((row) => h("tr.missing", cells(row), h("td.aside", h("span.badge.suggested", "missing")))),
      rows.slice(0, PAGE).map(line),
    );
    let shown = PAGE;
    const more = button(
      `Show ${number(PAGE)} more`,
      async () => {
        const page = rows.slice(shown, (shown += PAGE));
        more.hidden = shown >= rows.length;
        await this.#learnLabels(names, page);
        body.append(...page.map(line));
      },
      "link",
    );
    more.hidden = shown >= rows.length;
    const head = h(
      "thead",
      h(
        "tr",
        variables.map((variable) => h("th", { scope: "col" }, `?${variable}`)),
        h("td"),
      ),
    );
    replace(this.#count, counted(rows.length, "row"));
    replace(this.#body, body.children.length && h("div.rows", h("table", head, body), more));
  }
}
