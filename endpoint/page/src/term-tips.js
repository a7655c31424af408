// The name of the term under the pointer in the editor, for vocabularies whose IRIs say nothing, such as wd:Q42.

import { hoverTooltip } from "@codemirror/view";
import { h } from "./dom.js";
import { tokenAt } from "./query-text.js";

export const termTips = (vocabulary) =>
  hoverTooltip(async ({ state }, position) => {
    const query = state.doc.toString();
    const { text, from } = tokenAt(query, position) ?? {};
    if (!/^[^"'#?$]*:./.test(text ?? "")) return null;
    const name = await vocabulary.names(query).lookUp(text);
    if (!name || text.includes(name)) return null;
    return {
      pos: from,
      end: from + text.length,
      above: true,
      create: () => ({ dom: h("div.tip", { role: "tooltip" }, name) }),
    };
  });
