// The evidence for an answer, as a small graph and as a list.

import { axiomText } from "./axiom-text.js";
import { diagram } from "./diagram.js";
import { h } from "./dom.js";
import { Facts } from "./facts.js";
import { TYPE, isBlank, isLiteral } from "./terms.js";
import { counted } from "./words.js";

const MOST_DRAWN = 24;
const JUSTIFICATIONS_SHOWN = 3;

const KINDS = { stored: "Stored", suggested: "Suggested", implied: "Implied" };

export const legend = () =>
  h(
    "ul.legend",
    { "aria-label": "Legend" },
    h("li.stored", "stored in the data"),
    h("li.suggested", "suggested"),
    h("li.implied", "implied by the ontology"),
  );

const factsOf = ({ stored = [], assumed = [], implied = [] }) => ({ suggested: assumed, stored, implied });

/** Individuals are boxes, their classes are tags in the box, and links are arrows. */
export function proofGraph(proof, writer, { expected, axioms }) {
  const facts = Object.entries(factsOf(proof)).flatMap(([kind, triples]) => triples.map((triple) => [kind, ...triple]));
  if (!facts.length) return null;
  const nodes = new Map();
  const edges = [];
  const node = (id) => {
    let kind = expected.includes(id) ? "expected" : isLiteral(id) ? "literal" : "stored";
    if (isBlank(id)) kind = writer.fresh.includes(id) ? "suggested" : "implied";
    if (!nodes.has(id)) nodes.set(id, { id, title: writer.name(id), kind, tags: [] });
    return nodes.get(id);
  };
  for (const [kind, subject, property, value] of facts.slice(0, MOST_DRAWN)) {
    const sign = kind === "suggested" ? "+ " : "";
    if (property === TYPE) node(subject).tags.push({ text: sign + writer.name(value), kind });
    else edges.push({ from: node(subject).id, to: node(value).id, kind, lines: [sign + writer.name(property)] });
  }
  const rest = facts.length - MOST_DRAWN;
  return h(
    "figure",
    diagram([...nodes.values()], edges, `A graph of the ${counted(facts.length, "fact")} in the proof`),
    rest > 0 && h("figcaption.muted", `The proof lists ${counted(rest, "more fact")}.`),
    // What an axiom says of an individual that has no name is in no fact of the proof.
    proof.implied?.length === 0 &&
      proof.axioms.map((axiom) => h("figcaption.implied", "Implied by: ", axiomText(axiom, axioms[axiom]))),
  );
}

export function proofList(proof, writer, inquiry, titles = {}) {
  const facts = factsOf(proof);
  const group = (kind, title, items) =>
    items.length &&
    h(
      `div.${kind}`,
      h("dt", title),
      items.map((item) => h("dd", item)),
    );
  const ofKind = (kind) => group(kind, titles[kind] ?? KINDS[kind], writer.triples(facts[kind]));
  const axioms = (proof.axioms ?? []).map((axiom) => axiomText(axiom, inquiry.axioms[axiom]));
  return h("dl.proof", ofKind("suggested"), ofKind("stored"), group("axioms", "Axioms", axioms), ofKind("implied"));
}

/** The proof of a tuple that is an answer already. */
export function answerProof(proof, inquiry) {
  const writer = new Facts(inquiry.names);
  return h("article.card.answer", legend(), proofGraph(proof, writer, inquiry), proofList(proof, writer, inquiry));
}

/** The sets of stored facts from each of which a row follows. All but the first few are folded away. */
export function justifications(all, inquiry) {
  const items = all.map((each) => h("li.card", proofList(each, new Facts(inquiry.names), inquiry)));
  const rest = items.splice(JUSTIFICATIONS_SHOWN);
  const more = h("ol.justifications", rest);
  return [
    items.length && h("ol.justifications", { "aria-label": "Justifications" }, items),
    rest.length && h("details.aside", h("summary", `${rest.length} more`), more),
  ];
}
