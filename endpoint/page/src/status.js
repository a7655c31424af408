// The status view: the store, the ontology, the summary, and the axioms left out.

import { Activity } from "./activity.js";
import { axiomText } from "./axiom-text.js";
import { button, h, replace } from "./dom.js";
import * as service from "./service.js";
import { summaryPicture } from "./summary-picture.js";
import { counted, number } from "./words.js";

const POLL_MS = 1000;

export class StatusView {
  #activity = new Activity();
  #body = h("div");
  #element;
  #vocabulary;
  #poll = null;

  constructor(element, vocabulary) {
    this.#element = element;
    this.#vocabulary = vocabulary;
    element.append(this.#activity.element, this.#body);
  }

  async show(read = service.status) {
    clearTimeout(this.#poll);
    const names = this.#vocabulary.names("");
    const status = await this.#activity.run("Reading the status", async (signal) => {
      const status = await read(signal);
      await names.load(status.summary, signal);
      return status;
    });
    if (!status) return;
    const command = (text, action) =>
      status.commands &&
      h(
        "div.bar",
        button(text, () => this.show(() => service.command(action))),
      );
    replace(
      this.#body,
      status.warnings.map((warning) => h("p.notice.caution", warning)),
      h(
        "div.columns",
        h("section.card", h("h2", "Store"), storeFacts(status), command("Refresh the summary", "refresh-summary")),
        h(
          "section.card",
          h("h2", "Ontology"),
          ontologyFacts(status),
          command("Reload the ontology", "reload-ontology"),
        ),
      ),
      h("section.card", h("h2", "The data at a glance"), this.#summary(status.summary, names)),
      h("section.card", h("h2", "Axioms left out"), omissions(status.ontology)),
    );
    if (status.summary.state === "building")
      this.#poll = setTimeout(() => this.#element.offsetParent && this.show(), POLL_MS);
  }

  #summary(summary, names) {
    const { state, progress } = summary;
    if (state === "off") return h("p.muted", "The summary is turned off, by the setting summary_max_age.");
    if (state === "failed") return h("p.notice.error", `The summary could not be built. ${summary.failure}`);
    if (state === "building") {
      const bar = h("progress", progress?.total ? { value: progress.done, max: progress.total } : {});
      return h("p.bar", bar, "The summary is being built. Questions are answered meanwhile.");
    }
    const age = `Counted ${number(Math.round(summary.age))} s ago.`;
    return [h("p.muted", `Individuals with the same classes make one group. ${age}`), summaryPicture(summary, names)];
  }
}

const table = (rows) =>
  h(
    "dl.properties",
    Object.entries(rows).map(([name, value]) => value && [h("dt", name), h("dd", value)]),
  );

function storeFacts({ store, updates, summary, version }) {
  const embedded = store.persistent ? "Embedded, on disk" : "Embedded, in memory";
  return table({
    Where: store.kind === "remote" ? store.identity : embedded,
    Graphs: store.graphs.join(", ") || "The default graph",
    Triples: summary.state === "ready" && number(summary.triples),
    Updates: !updates.enabled ? "Off" : updates.needs_token ? "On, with a token" : "On",
    Service: `sparql-abduct ${version}`,
  });
}

const ontologyFacts = ({ ontology }) =>
  table({
    Axioms: number(ontology.axioms),
    Classes: number(ontology.classes),
    Properties: number(ontology.properties),
    "Left out": counted(ontology.omitted_count, "axiom"),
  });

function omissions({ omitted, omitted_count: count }) {
  if (!count) return h("p.muted", "None: every axiom of the ontology is used in full.");
  const reasons = [...new Set(omitted.map(({ reason }) => reason))];
  const group = (reason) => {
    const axioms = omitted.filter((omission) => omission.reason === reason);
    const items = axioms.map(({ axiom, partly_used }) =>
      h("li", axiomText(axiom), partly_used && h("span.badge", "partly used")),
    );
    const summary = h("summary", reason[0].toUpperCase() + reason.slice(1), h("span.badge", number(axioms.length)));
    return h("details.omissions", { open: count <= 10 }, summary, h("ul", items));
  };
  const rest = count > omitted.length ? ` The first ${omitted.length} are listed; sparql-abduct check has all.` : "";
  return [
    h("p.muted", `These are outside the supported logic. A result that one could change says so.${rest}`),
    reasons.map(group),
  ];
}
