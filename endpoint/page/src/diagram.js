// Draws boxes and arrows as SVG, laid out by dagre, across or down as the width allows.

import { Graph, layout } from "@dagrejs/dagre";
import { h, replace, svg } from "./dom.js";
import { clipped } from "./words.js";

const TITLE_HEIGHT = 30;
const TAG_HEIGHT = 23;
const LINE_HEIGHT = 15;
const LONGEST_TEXT = 44;
const SMALLEST_SCALE = 0.72;
const ruler = document.createElement("canvas").getContext("2d");

/**
 * A node is `{ id, title, kind, tags: [{ text, kind }] }`, and an edge `{ from, to, kind, lines }`.
 * Kinds are style classes.
 */
export function diagram(nodes, edges, description) {
  const frame = h("div.diagram");
  const layouts = {};
  const laidOut = (direction) => (layouts[direction] ??= arrange(nodes, edges, direction));
  let drawn = null;

  function fit(width) {
    const across = laidOut("LR");
    const fits = across.graph().width * 0.85 <= width;
    const graph = fits || across.graph().width < laidOut("TB").graph().width ? across : laidOut("TB");
    if (graph !== drawn) replace(frame, draw((drawn = graph), description));
    const scale = Math.min(1, Math.max(SMALLEST_SCALE, width / graph.graph().width));
    frame.firstChild.setAttribute("width", Math.floor(graph.graph().width * scale));
  }

  // Drawing changes the frame's height, which an observer may not do from its own callback.
  new ResizeObserver(
    ([{ contentRect }]) => contentRect.width && requestAnimationFrame(() => fit(contentRect.width)),
  ).observe(frame);
  return frame;
}

function widthOf(text, font) {
  ruler.font = `${font} Inter, sans-serif`;
  return ruler.measureText(clipped(text, LONGEST_TEXT)).width;
}

function arrange(nodes, edges, rankdir) {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: 16, edgesep: 12, ranksep: rankdir === "LR" ? 44 : 36, marginx: 4, marginy: 4 });
  // Dagre keeps nodes as the keys of objects, which not every term can be.
  const keys = new Map(nodes.map((node, place) => [node.id, `n${place}`]));
  for (const node of nodes) {
    const width = Math.max(
      widthOf(node.title, "600 13px") + 24,
      ...node.tags.map((tag) => widthOf(tag.text, "12px") + 30),
    );
    const height = TITLE_HEIGHT + node.tags.length * TAG_HEIGHT + (node.tags.length ? 3 : 0);
    graph.setNode(keys.get(node.id), { ...node, width, height });
  }
  edges.forEach((edge, place) => {
    const width = Math.max(...edge.lines.map((line) => widthOf(line, "12px"))) + 8;
    const label = { ...edge, width, height: edge.lines.length * LINE_HEIGHT + 2, labelpos: "c" };
    graph.setEdge(keys.get(edge.from), keys.get(edge.to), label, `e${place}`);
  });
  layout(graph);
  return graph;
}

function draw(graph, description) {
  const { width, height } = graph.graph();
  const edges = graph.edges().map((key) => graph.edge(key));
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
    edges.map(arrow),
    edges.map(caption),
    graph.nodes().map((key) => box(graph.node(key))),
  );
}

const text = (content, x, y) =>
  svg("text", { x, y }, clipped(content, LONGEST_TEXT), content.length > LONGEST_TEXT && svg("title", content));

function box({ x, y, width, height, title, kind, tags }) {
  return svg(
    `g.node.${kind}`,
    { transform: `translate(${x - width / 2} ${y - height / 2})` },
    svg("rect", { width, height, rx: 8 }),
    text(title, width / 2, TITLE_HEIGHT / 2),
    tags.map((tag, place) => {
      const top = TITLE_HEIGHT - 2 + place * TAG_HEIGHT;
      const pill = svg("rect", { x: 6, y: top, width: width - 12, height: TAG_HEIGHT - 3, rx: 5 });
      return svg(`g.tag.${tag.kind}`, pill, text(tag.text, width / 2, top + (TAG_HEIGHT - 3) / 2));
    }),
  );
}

/** A Catmull-Rom curve through dagre's points, one of which is the caption's place. */
function arrow({ points, kind }) {
  const [before, last] = points.slice(-2);
  const handle = (at, towards) => {
    const [point, next, previous] = [points[at], points[at + towards], points[at - towards] ?? points[at]];
    const reach =
      Math.hypot(next.x - point.x, next.y - point.y) / 3 / (Math.hypot(next.x - previous.x, next.y - previous.y) || 1);
    return `${point.x + (next.x - previous.x) * reach} ${point.y + (next.y - previous.y) * reach}`;
  };
  const bends = points.slice(1).map(({ x, y }, at) => `C${handle(at, 1)} ${handle(at + 1, -1)} ${x} ${y}`);
  const angle = (Math.atan2(last.y - before.y, last.x - before.x) * 180) / Math.PI;
  return svg(
    `g.edge.${kind}`,
    svg("path", { d: `M${points[0].x} ${points[0].y}${bends.join("")}` }),
    svg("polygon", { points: "0,0 -8,-4 -8,4", transform: `translate(${last.x} ${last.y}) rotate(${angle})` }),
  );
}

function caption({ x, y, width, height, lines, kind }) {
  const top = y - height / 2;
  return svg(
    `g.caption.${kind}`,
    svg("rect", { x: x - width / 2, y: top, width, height, rx: 4 }),
    lines.map((line, place) => text(line, x, top + 1 + (place + 0.5) * LINE_HEIGHT)),
  );
}
