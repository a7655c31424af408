// The lists behind the fixes: the other sets of facts that would do, and the broader queries that would.

import { Activity } from "./activity.js";
import { button, h, replace } from "./dom.js";
import { familyCard } from "./family.js";
import { legend } from "./proof.js";
import { queryChange } from "./query-change.js";
import { gapNotice } from "./remarks.js";
import { counted } from "./words.js";

const RESTRICTIONS = ["abducible", "exclude", "mode", "max_size", "minimal"];

/** They are folded away, unless there is no fix or they were asked for. `gaps` is kept up to date with each page. */
export function explanations(result, inquiry, gaps) {
  const { cause, fixes, display } = result;
  const blamesData = fixes.some(({ kind }, at) => kind === "data" && display.fixes[at].prominence !== "negligible");
  // Facts that made a faulty query match would put its slip into the data.
  if (cause.kind === "query" && !blamesData) return null;
  if (!result.explanations.length) return !fixes.length && display.lead && h("p.lead", display.lead);
  const { options } = inquiry.question;
  const open = (!fixes.length && inquiry.expected.length > 0) || RESTRICTIONS.some((name) => name in options);
  // What has a card as a fix gets no second one, unless it has choices to offer.
  const shown = display.fixes.filter(({ prominence }) => prominence === "full").map((fix) => fix.explanation);
  const isNew = ({ id, choices = {} }) => !shown.includes(id) || Object.keys(choices).length > 0;
  if (!result.explanations.some(isNew) && !display.more) return null;
  const summary = h("summary", `${shown.length ? "Other sets" : "Sets"} of facts to add`);
  return h("details.aside.explanations", { open }, summary, families(result, isNew, inquiry, gaps));
}

function families(first, isNew, inquiry, gaps) {
  const list = h("div.families");
  const activity = new Activity();
  const end = h("div.bar");
  let offset = 0;

  function append({ explanations, display }) {
    const cards = explanations.filter(isNew).map((family) => familyCard(family, inquiry));
    offset += explanations.length;
    list.append(...cards);
    replace(gaps, gapNotice(display));
    replace(end, display.more && button("Show more", more));
    return cards;
  }

  async function more() {
    const further = { offset, relax: false };
    const result = await activity.run("Looking for more", (signal) => inquiry.ask(further, signal));
    if (result) append(result)[0]?.querySelector("summary").focus({ preventScroll: true });
  }

  append(first);
  const { lead, weighed } = first.display;
  return [
    h("div.lead", h("p", `${lead}:`), legend()),
    list,
    activity.element,
    end,
    weighed && h("p.muted.stats", weighed),
  ];
}

export function relaxations({ relaxations = [], display }, { question, workbench }) {
  const use = (query) => workbench.changes.applyToQuestion({ query, reasoning: true }, "The query is broadened.");
  const card = ({ query, edit, answers, gained }) =>
    h(
      "article.card.move",
      h("h4", edit),
      h("p.muted", `${counted(answers, "answer")}, ${gained} of them new`),
      queryChange(question.query, query),
      h(
        "div.bar",
        button("Use this query", () => use(query)),
      ),
    );
  return relaxations.length && [h("h3", display.broader), relaxations.map(card)];
}
