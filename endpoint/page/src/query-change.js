// The lines in which one query differs from another.

import { h } from "./dom.js";

export function queryChange(before, after) {
  const [old, next] = [before, after].map((query) => query.trimEnd().split("\n"));
  const only = (lines, others, tag) =>
    lines.filter((line) => !others.includes(line)).map((line) => h(tag, line.trim()));
  return h("pre.change", only(old, next, "del"), only(next, old, "ins"));
}
