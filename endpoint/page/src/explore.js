// The exploration view: from the query to the nearest narrower and broader ones.

import { Activity } from "./activity.js";
import { button, h, replace } from "./dom.js";
import { queryChange } from "./query-change.js";
import { termsOf } from "./query-text.js";
import { remarks } from "./remarks.js";
import * as service from "./service.js";
import { parseIri } from "./terms.js";
import { counted, number } from "./words.js";

const MARKS = { specialize: "Narrow", generalize: "Broaden" };
const PAGE = 30;
const MOST_TUPLES = 3;

export class ExploreView {
  #activity = new Activity();
  #caption = h("div");
  #marks = h("div.marks");
  #body = h("div");
  #workbench;

  constructor(element, workbench) {
    this.#workbench = workbench;
    const lead = h(
      "p.muted",
      "Mark the terms that may change, and step to the nearest query with fewer or more answers.",
    );
    element.append(
      h("header.verdict", this.#caption, h("h2", "Narrow or broaden the query"), lead),
      this.#marks,
      this.#activity.element,
      this.#body,
    );
  }

  async show({ query, explore }, caption) {
    replace(this.#caption, caption);
    const { vocabulary } = this.#workbench;
    const names = vocabulary.names(query);
    const terms = termsOf(query, names.prefixes);
    const marked = (mark) =>
      (explore[mark] ?? []).map((text) => parseIri(text, names.prefixes)).filter((term) => terms.includes(term));
    let marks = { specialize: marked("specialize"), generalize: marked("generalize") };
    if (!marks.specialize.length && !marks.generalize.length) {
      replace(this.#body);
      const classes = await this.#activity.run("Reading the classes", () => vocabulary.classes());
      if (!classes) return;
      const first = terms.findLast((term) => classes.has(term)) ?? terms.at(-1);
      marks = { specialize: first ? [first] : [], generalize: first ? [first] : [] };
    }
    const labels = this.#showMarks(terms, marks, names);
    this.#explore(query, marks, explore.at, names, PAGE);
    await names.load(terms);
    for (const [term, element] of labels) replace(element, names.label(term));
  }

  #showMarks(terms, marks, names) {
    const labels = new Map(terms.map((term) => [term, h("b", names.label(term))]));
    const box = (term, mark) => {
      const onchange = ({ target }) => {
        marks[mark] = target.checked ? [...marks[mark], term] : marks[mark].filter((other) => other !== term);
        this.#go(marks, null, names);
      };
      const attributes = {
        type: "checkbox",
        checked: marks[mark].includes(term),
        "aria-label": `${MARKS[mark]} ${names.short(term)}`,
      };
      return h("label", h("input", { ...attributes, onchange }), MARKS[mark]);
    };
    replace(
      this.#marks,
      terms.map((term) =>
        h(
          "div.card",
          labels.get(term),
          Object.keys(MARKS).map((mark) => box(term, mark)),
        ),
      ),
    );
    return labels;
  }

  #go(marks, at, names) {
    const written = (mark) => marks[mark].map((term) => names.short(term));
    const { query } = this.#workbench.record({
      explore: { specialize: written("specialize"), generalize: written("generalize"), at },
    });
    return this.#explore(query, marks, at, names, PAGE);
  }

  async #explore(query, marks, at, names, limit) {
    this.#activity.clear();
    if (!marks.specialize.length && !marks.generalize.length) {
      replace(this.#body, h("p.notice", "Mark a class, property or individual of the query."));
      return;
    }
    replace(this.#body);
    const result = await this.#activity.run("Comparing the nearby queries", async (signal) => {
      const reply = service.explore({ query, ...marks, ...(at && { at }), limit }, signal);
      const result = await this.#workbench.marking(query, reply);
      await names.load(result, signal);
      return result;
    });
    if (!result) return;

    const step = async (id) => {
      await this.#go(marks, id, names);
      this.#body.querySelector(".here")?.focus();
    };
    const cards = (entries) =>
      h(
        "div.moves",
        entries.map((entry) => move(entry, result.query, names, () => step(entry.id))),
      );
    // A large hierarchy has many classes with no instance, which would bury the steps that lead somewhere.
    const deadEnds = (entries) =>
      entries.length &&
      h("details", h("summary", `${counted(entries.length, "query")} with no answers`), cards(entries));
    const list = (name) => [
      cards(result[name].filter((entry) => entry.answers)),
      deadEnds(result[name].filter((entry) => !entry.answers)),
      result.omitted[name] &&
        button(
          `Show more (${number(result.omitted[name])} left)`,
          () => this.#explore(query, marks, at, names, 4 * limit),
          "link",
        ),
    ];
    const column = (name, title, mark, neutral, neutralTitle) =>
      (marks[mark].length || result[name].length) &&
      h(
        "section",
        { "aria-label": title },
        h("h3", title),
        list(name),
        !result[name].length && h("p.muted", `No ${name} query has other answers.`),
        result[neutral].length && h("details", h("summary", neutralTitle), list(neutral)),
      );
    const use = () =>
      this.#workbench.change({
        query: result.query,
        reasoning: true,
        explore: { ...this.#workbench.question.explore, at: null },
      });
    replace(
      this.#body,
      h(
        "article.card.here",
        { tabindex: -1 },
        h("h3", `${at ? "This query" : "Your query"} has ${counted(result.answers, "answer")}`),
        h("p.sample", sample(result.sample, result.answers, names)),
        at && [
          queryChange(query, result.query),
          h(
            "div.bar",
            button("Use this query", use, "primary"),
            button("Back to yours", () => step(null)),
          ),
        ],
      ),
      h(
        "div.columns",
        column("narrower", "Narrower", "specialize", "tightest", "Tightest with the same answers"),
        column("broader", "Broader", "generalize", "loosest", "Loosest with the same answers"),
      ),
      remarks(result.warnings),
    );
  }
}

function sample(rows, total, names) {
  const shown = Object.keys(rows[0] ?? {}).length > 1 ? rows.slice(0, MOST_TUPLES) : rows;
  const tuples = shown.map((row) =>
    h(
      "bdi.tuple",
      Object.values(row)
        .map((term) => names.label(term))
        .join(" · "),
    ),
  );
  return [tuples, total > shown.length && h("span.muted", `and ${number(total - shown.length)} more`)];
}

function move({ edit, query, answers, gained, lost, sample: rows }, from, names, step) {
  const difference = gained
    ? h("span.badge.good", `gains ${number(gained)}`)
    : lost && h("span.badge.bad", `loses ${number(lost)}`);
  return h(
    "article.card.move",
    h("h4", edit),
    difference && h("p.sample", difference, answers && sample(rows, gained || lost, names)),
    queryChange(from, query),
    h("div.bar", button("Step here", step), h("span.muted", counted(answers, "answer"))),
  );
}
