// Completion in the editor: variables, keywords, and terms by name or label.

import { insertCompletionText } from "@codemirror/autocomplete";
import { declaredPrefixes, variablesOf } from "./query-text.js";
import { isIri } from "./terms.js";

const KEYWORDS =
  "PREFIX SELECT DISTINCT ASK FROM WHERE OPTIONAL UNION FILTER MINUS NOT EXISTS GRAPH VALUES BIND ORDER BY LIMIT OFFSET";

export function completionSource(vocabulary) {
  return async (context) => {
    const { from, text } = context.matchBefore(/[?$]?[\w:\u00c0-\uffff-]*/);
    if (!context.explicit && !/^[?$:]|^\D./.test(text)) return null;
    const query = context.state.doc.toString();
    if (/^[?$]/.test(text)) {
      const others = variablesOf(query.slice(0, from) + query.slice(context.pos));
      return { from: from + 1, options: others.map((label) => ({ label })) };
    }
    const line = context.state.sliceDoc(context.state.doc.lineAt(from).from, from);
    const isInCommentStringOrIri = /#|"|<\S*$/.test(line.replace(/<[^\s<>]*>|"(?:[^"\\]|\\.)*"/g, ""));
    if (isInCommentStringOrIri) return null;

    const controller = new AbortController();
    context.addEventListener("abort", () => controller.abort(), { onDocChange: true });
    const names = vocabulary.names(query);
    const kinds = /\ba\s+$/.test(line) ? ["class"] : ["property", "class", "individual"];
    const entries = query.slice(0, from).includes("{")
      ? await vocabulary.search(text, kinds, names, controller.signal)
      : [];
    const keywords = KEYWORDS.split(" ").filter((keyword) => text && keyword.startsWith(text.toUpperCase()));
    const options = [
      ...keywords.map((label) => ({ label })),
      ...entries.map(({ term, label, kind }) => ({
        label: names.short(term),
        detail: label ? `${label} · ${kind}` : kind,
        apply: inserter(names.prefixes),
      })),
    ];
    return { from, options, filter: false };
  };
}

/** Inserts a name, and declares its prefix if the query has not. */
const inserter =
  (prefixes) =>
  (view, { label }, from, to) => {
    view.dispatch(insertCompletionText(view.state, label, from, to));
    const [prefix] = label.split(":");
    if (isIri(label) || Object.hasOwn(declaredPrefixes(view.state.doc.toString()), prefix)) return;
    view.dispatch({ changes: { from: 0, insert: `PREFIX ${prefix}: <${prefixes[prefix]}>\n` } });
  };
