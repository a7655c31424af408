// A term as it stands in a table.

import { h } from "./dom.js";
import { isIri, literalParts, numberOf, parseIri } from "./terms.js";
import { clipped } from "./words.js";

const LONGEST_TEXT = 300;
const LONGEST_UNWRAPPED = 50;

/** The text that a reader sees first, by which rows are sorted and filtered. */
export const textOf = (term, names) => literalParts(term)?.lexical ?? names.label(term);

export function cell(term, names) {
  if (isIri(term)) return iriCell(term, names);
  const { lexical = term, language, datatype } = literalParts(term) ?? {};
  if (numberOf(term) !== null) return h("span.number", { title: names.short(datatype) }, lexical);
  const suffix = language ? `@${language}` : datatype && names.short(datatype);
  return [text(lexical), suffix && [" ", h("span.name", suffix)]];
}

function text(whole) {
  const title = whole.length > LONGEST_TEXT && whole;
  return h(whole.length > LONGEST_UNWRAPPED ? "bdi.long" : "bdi", { title }, clipped(whole, LONGEST_TEXT));
}

/** The name, and the prefixed name where that adds something. Only an http or https IRI becomes a link. */
function iriCell(term, names) {
  const [label, short, iri] = [names.label(term), names.short(term), term.slice(1, -1)];
  const isWeb = /^https?:\/\//i.test(iri) && parseIri(term, {});
  const link = isWeb && { href: iri, target: "_blank", rel: "noopener noreferrer" };
  const adds = short !== term && !short.endsWith(`:${label}`) && !label.includes(short);
  return [h(isWeb ? "a.iri" : "span.iri", { title: iri, ...link }, text(label)), adds && [" ", h("span.name", short)]];
}
