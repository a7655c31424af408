// A finding: a reason, other than a missing fact, for which the answer is not returned.

import { h } from "./dom.js";
import { proofGraph, proofList } from "./proof.js";
import { Facts } from "./facts.js";

const CODE = /(`[^`]*`|<[^\s<>]+>|(?<![^\s(])(?:[a-z][\w-]*)?:\w(?:[\w.-]*\w)?)/;

/** Sets a message's IRIs and prefixed names as code, and so what it quotes between backticks. */
export const withCode = (message) =>
  message.split(CODE).map((part, place) => (place % 2 ? h("code", part.replace(/^`|`$/g, "")) : part));

export function findingCard({ kind, message, candidate = [], stored = [], axioms = [] }, inquiry, cause) {
  const writer = new Facts(inquiry.names, { facts: candidate });
  const proof = { assumed: candidate, stored, axioms };
  return h(
    "article.card.finding",
    !cause.message.endsWith(message) && h("p", withCode(message)),
    kind === "conflict" && proofGraph(proof, writer, inquiry),
    proofList(proof, writer, inquiry, { suggested: "Needed" }),
  );
}
