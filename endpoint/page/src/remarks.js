// What qualifies a reply, each kind folded into one line.

import { h } from "./dom.js";
import { withCode } from "./findings.js";
import { counted } from "./words.js";

const list = (items) =>
  items.length &&
  h(
    "ul",
    items.map((item) => h("li", item)),
  );

/** Why the result may be incomplete. It is open if the time or the store gave out, which the user can mend. */
export function gapNotice({ incomplete, gaps }) {
  const open = gaps.some(({ reason }) => reason === "timeout" || reason === "store");
  const items = gaps.map(({ message, axioms = [] }) => [withCode(message), list(axioms.map(withCode))]);
  return gaps.length && h("details.remarks.gaps", { open }, h("summary", incomplete), list(items));
}

export const remarks = (warnings) =>
  warnings.length &&
  h("details.remarks", h("summary", counted(warnings.length, "remark")), list(warnings.map(withCode)));
