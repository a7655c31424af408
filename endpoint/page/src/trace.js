// The trace: which patterns of the query match, where the match ends, and what is stored there instead.

import { h } from "./dom.js";
import { Facts } from "./facts.js";

export function traceList(steps, names) {
  const item = ({ pattern, matches, span, instead = [], definition = [] }) =>
    h(
      matches ? "li.matches" : "li.fails",
      h("span.mark", { role: "img", "aria-label": matches ? "matches" : "does not match" }, matches ? "✓" : "✗"),
      h(
        "div",
        h(span ? "code" : "span", pattern),
        !definition.length && new Facts(names).triples(instead).map((triple) => h("p.instead", "stored: ", triple)),
        definition.length && traceList(definition, names),
      ),
    );
  return h("ul.trace", { "aria-label": "Which patterns match" }, steps.map(item));
}
