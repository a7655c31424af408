// The order of rows by one column: numbers and times by value, and the rest by the text that is shown.

import { textOf } from "./cell.js";
import { numberOf, timeOf } from "./terms.js";

const alphabet = new Intl.Collator("en", { numeric: true });

/** Values come before texts, and rows with no value come last in both directions. */
export function sorted(rows, variable, direction, names) {
  const keyed = rows
    .filter((row) => row[variable])
    .map((row) => ({
      row,
      value: numberOf(row[variable]) ?? timeOf(row[variable]),
      text: textOf(row[variable], names),
    }));
  const compare = (a, b) =>
    (a.value === null) - (b.value === null) || a.value - b.value || alphabet.compare(a.text, b.text);
  keyed.sort(direction === "ascending" ? compare : (a, b) => compare(b, a));
  return [...keyed.map(({ row }) => row), ...rows.filter((row) => !row[variable])];
}
