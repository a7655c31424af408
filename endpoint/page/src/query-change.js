// A query with the words marked in which it differs from another.

import { diffArrays } from "diff";
import { h } from "./dom.js";
import { piecesOf } from "./query-text.js";

// The declarations say nothing of the change, unless they are a part of it.
const DECLARATIONS = /^(?:\s*(?:PREFIX|BASE)\b[^<]*<[^<>\s]*>)+\s*/i;

export function queryChange(before, after) {
  const [old, next] = [before, after].map((query) => piecesOf(query.trim()));
  const parts = diffArrays(old, next).map(({ value, added, removed }, place) => {
    const text = value.join("");
    if (removed) return text.trim() && h("del", text);
    if (added) return text.trim() ? h("ins", text) : text;
    return place ? text : text.replace(DECLARATIONS, "");
  });
  return h("pre.change", { tabindex: 0 }, parts);
}
