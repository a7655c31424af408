// What the forms need to know of a query while it is still being typed. The service does the real parsing.

import { TYPE, parseIri } from "./terms.js";

const TOKEN =
  /#.*|"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|<[^\s<>"]*>|[?$][\p{L}\d_]+|(?:[\p{L}_][\p{L}\d_.-]*)?:(?:(?:[\p{L}\d_:%.-]|\\.)*(?:[\p{L}\d_:-]|\\.))?|[\p{L}_]+|\^\^|\S/gu;

const tokens = (query) => (query.match(TOKEN) ?? []).filter((token) => !token.startsWith("#"));
const isVariable = (token) => /^[?$]./.test(token);
const is = (token, ...keywords) => keywords.includes(token?.toUpperCase());

const PIECE = new RegExp(`\\s+|\\d+(?:\\.\\d+)?|[<>!]=|${TOKEN.source}`, "gu");

/** The tokens and the space between them, which together are the whole text. */
export const piecesOf = (query) => query.match(PIECE) ?? [];

export function tokenAt(query, position) {
  const match = [...query.matchAll(TOKEN)].findLast(({ index }) => index <= position);
  return match && position <= match.index + match[0].length ? { text: match[0], from: match.index } : null;
}

export function declaredPrefixes(query) {
  const all = tokens(query);
  const declarations = all.flatMap((token, at) =>
    is(token, "PREFIX") && all[at + 2]?.startsWith("<") ? [[all[at + 1].slice(0, -1), all[at + 2].slice(1, -1)]] : [],
  );
  return Object.fromEntries(declarations);
}

export const formOf = (query) =>
  tokens(query)
    .find((token) => is(token, "SELECT", "ASK", "CONSTRUCT", "DESCRIBE"))
    ?.toUpperCase();

export const hasAggregate = (query) =>
  tokens(query).some((token) => is(token, "COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT"));

export const variablesOf = (query) => [
  ...new Set(
    tokens(query)
      .filter(isVariable)
      .map((token) => token.slice(1)),
  ),
];

export function projection(query) {
  if (formOf(query) !== "SELECT") return [];
  const all = tokens(query);
  const names = new Set();
  let depth = 0;
  for (let at = all.findIndex((token) => is(token, "SELECT")); at < all.length; at++) {
    const token = all[at];
    if (token === "(") depth++;
    else if (token === ")") depth--;
    else if (!depth && token === "*") return variablesOf(query);
    else if (!depth && is(token, "{", "WHERE", "FROM")) break;
    else if (isVariable(token) && (!depth || is(all[at - 1], "AS"))) names.add(token.slice(1));
  }
  return [...names];
}

/** The classes, properties and individuals of the query's patterns. */
export function termsOf(query, prefixes) {
  const all = tokens(query);
  const body = all.slice(all.indexOf("{") + 1 || all.length);
  const terms = body
    .filter((_, at) => !is(body[at - 1], "^^", "GRAPH", "SERVICE") && body[at + 1] !== "(")
    .map((token) => parseIri(token, prefixes));
  return [...new Set(terms)].filter((term) => term && term !== TYPE);
}
