// The trace: which patterns of the query match, where the match ends, and what is stored there instead.

import { h } from "./dom.js";
import { Facts } from "./facts.js";

/** A stored triple is shown at the first step that cites it. */
export function traceList(steps, names, shown = new Set()) {
  const isNew = (triple) => !shown.has(String(triple)) && shown.add(String(triple));
  const item = ({ pattern, matches, span, instead = [], definition = [] }) =>
    h(
      matches ? "li.matches" : "li.fails",
      h("span.mark", { role: "img", "aria-label": matches ? "matches" : "does not match" }, matches ? "✓" : "✗"),
      h(
        "div",
        h(span ? "code" : "span", pattern),
        !definition.length &&
          new Facts(names).triples(instead.filter(isNew)).map((triple) => h("p.instead", "stored: ", triple)),
        definition.length && traceList(definition, names, shown),
      ),
    );
  return h("ul.trace", { "aria-label": "Which patterns match" }, steps.map(item));
}
