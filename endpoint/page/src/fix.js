// One fix of any kind: how likely it is and why, what it changes, and the button that applies it.

import { Activity } from "./activity.js";
import { Blanks, filledIn } from "./blanks.js";
import { button, h } from "./dom.js";
import { withCode } from "./findings.js";
import { PatchPanel } from "./patch-panel.js";
import { patchOf } from "./patch.js";
import { legend, proofGraph, proofList } from "./proof.js";
import { queryChange } from "./query-change.js";
import { Facts } from "./facts.js";
import * as service from "./service.js";
import { TYPE, isStoredBlank } from "./terms.js";

const REASONS_SHOWN = 3;
// From these confidences on, a fix stands out, and its badge is green.
export const PLAUSIBLE = 0.2;
const SURE = 0.8;
const PLACES = { data: "in the data", query: "in the query", ontology: "in the ontology", reasoning: "" };
const PARTS = { data: ofTriples, ontology: ofTriples, query: ofQuery, reasoning: ofReasoning };

/** A card for each fix of a result. The weak guesses are folded away. */
export function fixCards({ cause, fixes, display, explanations = [] }, inquiry) {
  const all = fixes.map((fix, place) => {
    const proof = explanations.find(({ id }) => id === display.fixes[place].explanation)?.proof;
    return { ...fix, number: place + 1, display: display.fixes[place], proof };
  });
  const cards = (prominence) =>
    all.filter((fix) => fix.display.prominence === prominence).map((fix) => fixCard(fix, inquiry));
  const guesses = cards("guess");
  const summary = h("summary", display.guesses, h("span.badge", String(guesses.length)));
  // With nothing better, a guess is shown to a user who has named the row, or if it would put the cause elsewhere.
  const open = all[0]?.display.prominence === "guess" && (inquiry.expected.length > 0 || all[0].kind !== cause.kind);
  return [cards("full"), guesses.length && h("details.aside.guesses", { open }, summary, guesses)];
}

/** `fix` is an entry of a result's `fixes`, with its `number`, the `display` that the service sent, and any `proof`. */
export function fixCard(fix, inquiry) {
  const { number, kind, message, display } = fix;
  // The evidence is the reasons, less those that the cause has given.
  const reasons = display.evidence ?? fix.reasons ?? [];
  const { change, fields, apply, further } = PARTS[kind](fix, inquiry);
  return h(
    number === 1 && fix.confidence >= PLAUSIBLE ? "article.card.fix.first" : "article.card.fix",
    { "aria-label": `Fix ${number}` },
    h("header", h("b", `Fix ${number}`), PLACES[kind], likelihoodBadge(fix, display)),
    h("h3", withCode(message)),
    change,
    display.rows && h("p.row-change", display.rows),
    fields,
    apply && h("div.apply", apply),
    h(
      "div.reasons",
      reasons.slice(0, REASONS_SHOWN).map((reason) => h("p", withCode(reason))),
    ),
    further,
  );
}

export const likelihoodBadge = ({ confidence }, { likelihood }) =>
  h(
    confidence >= SURE ? "span.badge.good" : "span.badge",
    { title: `Confidence ${confidence.toFixed(2)}` },
    likelihood,
  );

function ofQuery({ query }, { question, workbench }) {
  const apply = () => workbench.changes.applyToQuestion({ query }, "The query is corrected.");
  return { change: queryChange(question.query, query), apply: button("Apply", apply, "primary") };
}

function ofReasoning({ query }, { question, workbench }) {
  const rewriting = new Activity();
  async function runRewritten() {
    const rewrite = (signal) => service.rewrite(question.query, signal);
    const text = query ?? (await rewriting.run("Rewriting the query", rewrite))?.trim();
    if (text) workbench.changes.applyToQuestion({ query: text, reasoning: false }, "The query is rewritten.");
  }
  const apply = () => workbench.changes.applyToQuestion({ reasoning: true }, "Reasoning is on.");
  return {
    change: query && queryChange(question.query, query),
    apply: button("Apply", apply, "primary"),
    further: [h("div.bar", button("Run the rewritten query", runRewritten, "link")), rewriting.element],
  };
}

function ofTriples(fix, inquiry) {
  const { names, origin, workbench } = inquiry;
  const isAxiom = fix.kind === "ontology";
  // The blank nodes of an axiom stay blank, and are not asked for.
  const writer = new Facts(names, { ...fix, facts: isAxiom ? [] : fix.insert });
  const unsaid = writer.conditions().filter((line) => !fix.message.includes(line.lastChild.textContent));
  const change = [tripleLines(fix, writer, names), unsaid];
  if (fix.in_file) return { change, further: h("p.muted", fix.display.how) };

  const panel = new PatchPanel(workbench, { isAxiom });
  const checking = new Activity();
  const blanks = new Blanks(fix, writer, names, showPatch, workbench.search);
  async function showPatch() {
    panel.show(null);
    const patch = await checking.run("Checking", async (signal) => {
      const terms = await blanks.read(signal);
      return terms && patchOf({ ...fix, insert: filledIn(fix.insert, terms) }, names.prefixes, origin);
    });
    if (patch) panel.show(patch);
  }
  showPatch();

  const proof = fix.proof && [legend(), proofGraph(fix.proof, writer, inquiry), proofList(fix.proof, writer, inquiry)];
  const details = h(
    "details",
    h("summary", proof ? "Proof and update" : "Update"),
    h("div.workings", proof, panel.element),
  );
  const fields = blanks.elements.length && h("div.fields", blanks.elements);
  return { change, fields: [fields, checking.element], apply: panel.apply ?? panel.copy, further: details };
}

/** The triples as in Turtle. Labels would hide what many fixes are about: a namespace, a datatype or a space. */
function tripleLines({ delete: deleted, insert }, writer, names) {
  const stored = [...new Set([...deleted, ...insert].flat().filter(isStoredBlank))];
  const written = (term) => {
    if (stored.includes(term)) return `_:stored${stored.indexOf(term) + 1}`;
    return writer.fresh.includes(term) ? writer.letter(term) : names.short(term);
  };
  const lines = (tag, sign, facts) =>
    facts.map(([s, p, o]) => h(tag, `${sign} ${written(s)} ${p === TYPE ? "a" : written(p)} ${written(o)}`));
  return h("pre.change.triples", { tabindex: 0 }, lines("del", "−", deleted), lines("ins", "+", insert));
}
