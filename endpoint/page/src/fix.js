// One fix of any kind: how likely it is and why, what it changes, and the button that applies it.

import { Activity } from "./activity.js";
import { Blanks, filledIn } from "./blanks.js";
import { button, h } from "./dom.js";
import { withCode } from "./findings.js";
import { PatchPanel } from "./patch-panel.js";
import { patchOf } from "./patch.js";
import { legend, proofGraph, proofList } from "./proof.js";
import { queryChange } from "./query-change.js";
import { Sentences } from "./sentences.js";
import * as service from "./service.js";
import { TYPE, isStoredBlank } from "./terms.js";

const REASONS_SHOWN = 3;
const PLACES = { data: "in the data", query: "in the query", ontology: "in the ontology", reasoning: "" };
const PARTS = { data: ofTriples, ontology: ofTriples, query: ofQuery, reasoning: ofReasoning };

/** `fix` is an entry of a result's `fixes`, with its `number`, the `display` that the service sent, and any `proof`. */
export function fixCard(fix, inquiry) {
  const { number, kind, message, reasons = [], display } = fix;
  const { change, actions } = PARTS[kind](fix, inquiry);
  const likelihood = display && h("span.badge", { title: `Confidence ${fix.confidence}` }, display.likelihood);
  const isFirst = number === 1 && display?.prominence === "full";
  return h(
    isFirst ? "article.card.fix.first" : "article.card.fix",
    { "aria-label": `Fix ${number}` },
    h("header", h("b", `Fix ${number}`), PLACES[kind], likelihood),
    h("h3", withCode(message)),
    change,
    display?.rows && h("p", display.rows),
    h(
      "div.reasons",
      reasons.slice(0, REASONS_SHOWN).map((reason) => h("p", withCode(reason))),
    ),
    actions,
  );
}

function ofQuery({ query }, { question, workbench }) {
  const apply = () => workbench.applyToQuestion({ query }, "The query is corrected.");
  return { change: queryChange(question.query, query), actions: h("div.bar", button("Apply", apply, "primary")) };
}

function ofReasoning({ query }, { question, workbench }) {
  const rewriting = new Activity();
  async function runRewritten() {
    const rewrite = (signal) => service.rewrite(question.query, signal);
    const text = query ?? (await rewriting.run("Rewriting the query", rewrite))?.trim();
    if (text) workbench.applyToQuestion({ query: text, reasoning: false }, "The query is rewritten.");
  }
  const apply = () => workbench.applyToQuestion({ reasoning: true }, "Reasoning is on.");
  const buttons = h("div.bar", button("Apply", apply, "primary"), button("Run the rewritten query", runRewritten));
  return { change: query && queryChange(question.query, query), actions: [buttons, rewriting.element] };
}

function ofTriples(fix, { names, expected, origin, workbench }) {
  const isAxiom = fix.kind === "ontology";
  // The blank nodes of an axiom stay blank, and are not asked for.
  const sentences = new Sentences(names, { ...fix, facts: isAxiom ? [] : fix.insert });
  const change = [tripleLines(fix, sentences, names), sentences.conditions()];
  if (fix.in_file) {
    const note = "This is in a file of the ontology, and not in the store. Edit the file, and reload the ontology.";
    return { change, actions: h("p.muted", note) };
  }

  const panel = new PatchPanel(workbench.applyPatch && ((patch) => workbench.applyPatch(patch, { isAxiom })));
  const checking = new Activity();
  const blanks = new Blanks(fix, sentences, names, showPatch, workbench.search);
  async function showPatch() {
    panel.show(null);
    const patch = await checking.run("Checking", async (signal) => {
      const terms = await blanks.read(signal);
      return terms && patchOf({ ...fix, insert: filledIn(fix.insert, terms) }, names.prefixes, origin);
    });
    if (patch) panel.show(patch);
  }
  showPatch();

  const proof = fix.proof && [legend(), proofGraph(fix.proof, sentences, expected), proofList(fix.proof, sentences)];
  const details = h(
    "details",
    h("summary", proof ? "Proof and update" : "Update"),
    h("div.workings", proof, panel.element),
  );
  const fields = blanks.elements.length && h("div.fields", blanks.elements);
  return { change, actions: [fields, checking.element, panel.action, details] };
}

/** The triples as in Turtle. Labels would hide what many fixes are about: a namespace, a datatype or a space. */
function tripleLines({ delete: deleted, insert }, sentences, names) {
  const stored = [...new Set([...deleted, ...insert].flat().filter(isStoredBlank))];
  const written = (term) => {
    if (stored.includes(term)) return `_:stored${stored.indexOf(term) + 1}`;
    return sentences.fresh.includes(term) ? sentences.letter(term) : names.short(term);
  };
  const lines = (tag, sign, facts) =>
    facts.map(([s, p, o]) => h(tag, `${sign} ${written(s)} ${p === TYPE ? "a" : written(p)} ${written(o)}`));
  return h("pre.change.triples", { tabindex: 0 }, lines("del", "−", deleted), lines("ins", "+", insert));
}
