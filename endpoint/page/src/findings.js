// A finding: a reason, other than a missing fact, for which the answer is not returned.

import { Activity } from "./activity.js";
import { button, h } from "./dom.js";
import { proofGraph, proofList } from "./proof.js";
import { queryChange } from "./query-change.js";
import { Sentences } from "./sentences.js";
import * as service from "./service.js";

const TITLES = {
  "needs-reasoning": "It takes reasoning",
  "unknown-term": "A term is unknown",
  "literal-mismatch": "The value is written differently",
  reversed: "The link runs the other way",
  "other-graph": "The facts are in another graph",
  filter: "A filter rejects it",
  excluded: "The query removes it",
  "required-pattern": "One pattern does not match",
  conflict: "It would contradict the data",
  "open-world": "Absent facts prove nothing",
  "ignored-axiom": "An axiom is not used",
};

const CODE = /(`[^`]*`|<[^\s<>]+>|(?<![^\s(])(?:[a-z][\w-]*)?:\w(?:[\w.-]*\w)?)/;

/** Sets a message's IRIs and prefixed names as code, and so what it quotes between backticks. */
export const withCode = (message) =>
  message.split(CODE).map((part, place) => (place % 2 ? h("code", part.replace(/^`|`$/g, "")) : part));

export function findingCard(finding, { question, names, expected, workbench }, { proof: hasProof, cause }) {
  const { kind, message, query, candidate = [], stored = [], axioms = [] } = finding;
  const sentences = new Sentences(names, { facts: candidate });
  const proof = { assumed: candidate, stored, axioms };
  const needsReasoning = kind === "needs-reasoning";
  const evidence = !(needsReasoning && hasProof) && [
    kind === "conflict" && proofGraph(proof, sentences, expected),
    proofList(proof, sentences, { suggested: "Needed" }),
  ];
  const isSettled = needsReasoning && question.reasoning;
  const rewriting = new Activity();
  async function runRewritten() {
    const query = await rewriting.run("Rewriting the query", (signal) => service.rewrite(question.query, signal));
    if (query) workbench.change({ query: query.trim(), reasoning: false });
  }
  return h(
    needsReasoning ? "article.card.finding.benign" : "article.card.finding",
    h("h3", TITLES[kind] ?? kind[0].toUpperCase() + kind.slice(1).replaceAll("-", " ")),
    isSettled
      ? h("p", "The store alone would not return it. It is in the rows because reasoning is on.")
      : !cause?.message.endsWith(message) && h("p", withCode(message)),
    evidence,
    query && [
      queryChange(question.query, query),
      h(
        "div.bar",
        button("Use the corrected query", () => workbench.change({ query }), "primary"),
      ),
    ],
    needsReasoning &&
      !isSettled &&
      h(
        "div.bar",
        button("Run with reasoning", () => workbench.change({ reasoning: true }), "primary"),
        button("Run the rewritten query", runRewritten),
      ),
    rewriting.element,
  );
}
