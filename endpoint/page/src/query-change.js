// A query with the words marked in which it differs from another. Lines far from any change are left out.

import { diffArrays } from "diff";
import { h } from "./dom.js";
import { piecesOf } from "./query-text.js";
import { joined } from "./words.js";

// The declarations say nothing of the change, unless they are a part of it.
const DECLARATIONS = /^(?:\s*(?:PREFIX|BASE)\b[^<]*<[^<>\s]*>)+\s*/i;
const LINES_SHOWN_WHOLE = 5;

export function queryChange(before, after) {
  const lines = markedLines(before, after);
  const isChanged = (line) => line?.some((part) => typeof part !== "string");
  const isKept = (at) => lines.length <= LINES_SHOWN_WHOLE || [-1, 0, 1].some((step) => isChanged(lines[at + step]));
  const shown = lines.map((line, at) => (isKept(at) ? line : (!at || isKept(at - 1)) && h("span.muted", "⋯")));
  return h("pre.change", { tabindex: 0 }, joined(shown.filter(Boolean), "\n"));
}

/** Each line as a list of plain texts and of del and ins elements. */
function markedLines(before, after) {
  const lines = [[]];
  const [old, next] = [before, after].map((query) => piecesOf(query.trim()));
  diffArrays(old, next).forEach(({ value, added, removed }, place) => {
    const text = place || added || removed ? value.join("") : value.join("").replace(DECLARATIONS, "");
    if (removed && !text.trim()) return;
    text.split("\n").forEach((piece, at) => {
      if (at) lines.push([]);
      const [, before, words, after] = /^(\s*)(.*?)(\s*)$/s.exec(piece);
      lines.at(-1).push(before, words && (added || removed) ? h(added ? "ins" : "del", words) : words, after);
    });
  });
  return lines;
}
