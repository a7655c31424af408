// The data's summary as a picture: its largest groups of individuals, and the links between them.

import { diagram } from "./diagram.js";
import { h, replace } from "./dom.js";
import { counted, number } from "./words.js";

const SIZES = [6, 12, 24, 48];
const MOST_LINES = 3;

export function summaryPicture(summary, names) {
  const groups = summary.nodes.filter((node) => node.kind !== "literal");
  if (!groups.length) return h("p.muted", "The store holds no individuals.");
  const frame = h("figure");
  const draw = (size) => replace(frame, picture(groups.slice(0, size), summary.edges, names));
  const sizes = [...new Set(SIZES.map((size) => Math.min(size, groups.length)))];
  const first = groups.length <= 16 ? groups.length : SIZES[1];
  const options = sizes.map((size) => h("option", { selected: size === first }, String(size)));
  const select = h("select", { onchange: () => draw(Number(select.value)) }, options);
  draw(first);
  return [h("div.bar", h("label", "Groups drawn, largest first", select)), frame];
}

function picture(groups, links, names) {
  const nodes = groups.map(({ id, classes, count }) => ({
    id,
    kind: "stored",
    title: classes.map((term) => names.label(term)).join(", ") || "no class",
    tags: [{ text: counted(count, "individual"), kind: "stored" }],
  }));
  const drawn = new Set(nodes.map(({ id }) => id));
  const edges = new Map();
  for (const { from, to, property, count } of links.filter(({ from, to }) => drawn.has(from) && drawn.has(to))) {
    const key = `${from} ${to}`;
    if (!edges.has(key)) edges.set(key, { from, to, kind: "stored", lines: [] });
    const { lines } = edges.get(key);
    lines[Math.min(lines.length, MOST_LINES)] =
      lines.length < MOST_LINES ? `${names.label(property)} × ${number(count)}` : "…";
  }
  const linked = new Set([...edges.values()].flatMap(({ from, to }) => [from, to]));
  const apart = nodes.filter(({ id }) => !linked.has(id)).map(({ title, tags }) => `${title} (${tags[0].text})`);
  const description = `${counted(linked.size, "group")} of individuals, and the links between them`;
  return [
    linked.size &&
      diagram(
        nodes.filter(({ id }) => linked.has(id)),
        [...edges.values()],
        description,
      ),
    apart.length && h("figcaption.muted", `Linked to no other group that is drawn: ${apart.join("; ")}.`),
  ];
}
