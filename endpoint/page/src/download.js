// Files that the page hands to the user.

import { h } from "./dom.js";
import { isIri, literalParts, numberOf } from "./terms.js";

export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** The SPARQL CSV results format. A text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function asCsv(variables, rows) {
  const field = (term = "") => {
    const plain = isIri(term) ? term.slice(1, -1) : (literalParts(term)?.lexical ?? term);
    const text = /^[=+\-@\t\r]/.test(plain) && numberOf(term) === null ? `'${plain}` : plain;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = [variables, ...rows.map((row) => variables.map((variable) => field(row[variable])))];
  return lines.map((fields) => `${fields.join(",")}\r\n`).join("");
}
