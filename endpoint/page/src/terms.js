// RDF terms, held as in N-Triples, and the ways that people write them.

const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const RDFS = "http://www.w3.org/2000/01/rdf-schema#";
const XSD = "http://www.w3.org/2001/XMLSchema#";

export const WELL_KNOWN = { rdf: RDF, rdfs: RDFS, xsd: XSD, owl: "http://www.w3.org/2002/07/owl#" };
export const TYPE = `<${RDF}type>`;

export const isIri = (term) => term.startsWith("<") && !term.startsWith("<<");
export const isLiteral = (term) => term.startsWith('"');
export const isBlank = (term) => term.startsWith("_:");
export const isStoredBlank = (term) => term.startsWith("<urn:sparql-abduct:blank:");

const ABSOLUTE_IRI = /^[a-z][a-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*$/i;
const LOCAL_NAME = /^[\p{L}\d_]([\p{L}\d_.-]*[\p{L}\d_-])?$/u;
const QUOTED =
  /^("(?:[^"\\\n\r]|\\[tbnrf"'\\]|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8})*")(?:@([a-zA-Z]+(?:-[a-zA-Z\d]+)*)|\^\^(.+))?$/;
const ESCAPES = { t: "\t", b: "\b", n: "\n", r: "\r", f: "\f" };
const NUMERIC = /(integer|int|long|short|byte|decimal|float|double)$/i;
const BARE = {
  integer: /^[+-]?\d+$/,
  decimal: /^[+-]?\d*\.\d+$/,
  double: /^[+-]?(\d+\.?\d*|\.\d+)e[+-]?\d+$/i,
  boolean: /^(true|false)$/,
};

/** The term that a text in Turtle syntax stands for, or null. What comes back is safe to put in a query. */
export function parse(text, prefixes) {
  const trimmed = text.trim();
  const type = Object.keys(BARE).find((name) => BARE[name].test(trimmed));
  if (type) return `"${trimmed}"^^<${XSD}${type}>`;
  const [, quoted, language, datatype] = QUOTED.exec(trimmed) ?? [];
  if (!quoted) return parseIri(trimmed, prefixes);
  if (!datatype) return literal(quoted, language);
  const iri = parseIri(datatype, prefixes);
  return iri && literal(quoted, undefined, iri);
}

export function parseIri(text, prefixes) {
  const [, prefix, local] = /^([^:<]*):(.*)$/.exec(text) ?? [];
  let iri = /^<(.*)>$/.exec(text)?.[1] ?? "";
  if (Object.hasOwn(prefixes, prefix)) iri = prefixes[prefix] + local.replace(/\\(.)/g, "$1");
  else if (prefix === "urn" || local?.startsWith("//")) iri = text;
  return ABSOLUTE_IRI.test(iri) ? `<${iri}>` : null;
}

/** From a value of the SPARQL JSON results format. */
export function fromBinding({ type, value, datatype, "xml:lang": language }) {
  if (type === "uri") return `<${value}>`;
  if (type === "bnode") return `_:${value}`;
  if (type === "triple") return `<<( ${[value.subject, value.predicate, value.object].map(fromBinding).join(" ")} )>>`;
  return literal(JSON.stringify(value), language, datatype && `<${datatype}>`);
}

function literal(quoted, language, datatype) {
  if (language) return `${quoted}@${language.toLowerCase()}`;
  return datatype && datatype !== `<${XSD}string>` ? `${quoted}^^${datatype}` : quoted;
}

/** `{ lexical, language, datatype }` for a literal, and null for any other term. */
export function literalParts(term) {
  const [, quoted, language, datatype] = /^(".*")(?:@([^"]+)|\^\^(<[^"]*>))?$/s.exec(term) ?? [];
  if (!quoted) return null;
  const unescaped = (_, short, long, mark) =>
    mark ? (ESCAPES[mark] ?? mark) : String.fromCodePoint(parseInt(short ?? long, 16));
  return { lexical: quoted.slice(1, -1).replace(/\\(?:u(\w{4})|U(\w{8})|(.))/g, unescaped), language, datatype };
}

/** The value of a numeric literal, and null for any other term. */
export const numberOf = (term) => valueOf(term, NUMERIC, (text) => Number(text.replace("INF", "Infinity")));

/** The milliseconds of a date or a date with a time, and null for any other term. A year may be negative. */
export const timeOf = (term) =>
  valueOf(term, /^date(Time(Stamp)?)?$/, (text) => Date.parse(text.replace(/^-(?=\d{4}-)/, "-00")));

function valueOf(term, types, read) {
  const { lexical, datatype } = literalParts(term) ?? {};
  const value = datatype?.startsWith(XSD, 1) && types.test(datatype.slice(XSD.length + 1, -1)) ? read(lexical) : NaN;
  return Number.isNaN(value) ? null : value;
}

/** The shortest way to write the term in Turtle with these prefixes. */
export function short(term, prefixes) {
  if (isIri(term)) {
    const names = Object.entries(prefixes)
      .filter(([, namespace]) => term.startsWith(namespace, 1))
      .map(([prefix, namespace]) => [prefix, term.slice(1 + namespace.length, -1)])
      .filter(([, local]) => LOCAL_NAME.test(local))
      .map((parts) => parts.join(":"));
    return names.sort((a, b) => a.length - b.length)[0] ?? term;
  }
  const [, lexical, datatype] = /^"(.*)"\^\^(<[^<>]*>)$/s.exec(term) ?? [];
  if (!datatype) return term;
  return parse(lexical, {}) === term ? lexical : `"${lexical}"^^${short(datatype, prefixes)}`;
}
