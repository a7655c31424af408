// An axiom in English, or else in Manchester syntax with what its keywords mean on hover.

import { h } from "./dom.js";

const MEANINGS = new Map(
  Object.entries({
    SubClassOf: "Whatever is the first is also the second",
    EquivalentTo: "Whatever is the one is also the other",
    DisjointWith: "Nothing is both",
    "DisjointClasses:": "Nothing is two of these",
    SubPropertyOf: "Wherever the first link holds, so does the second",
    InverseOf: "The same link, read the other way",
    Domain: "Whatever has this link is of this class",
    Range: "Whatever this link leads to is of this class",
    and: "Both at once",
    or: "At least one of them",
    not: "Known not to be",
    some: "Has this link to at least one such thing",
    only: "Has this link to nothing else",
    o: "One link, and then the next",
  }),
);

export function axiomText(axiom, english) {
  if (english) return h("span.axiom", { title: axiom }, english);
  const word = (text) => (MEANINGS.has(text) ? h("abbr", { title: MEANINGS.get(text) }, text) : text);
  return h("span.axiom", axiom.split(/('[^']*'|"[^"]*"|[\s()]+)/).map(word));
}
