// The why-not view: the cause, the trace, and then what mends it, the likeliest first.

import { Activity } from "./activity.js";
import { button, h, replace } from "./dom.js";
import { familyCard } from "./family.js";
import { findingCard, withCode } from "./findings.js";
import { legend, proofGraph, proofList } from "./proof.js";
import { queryChange } from "./query-change.js";
import { Sentences } from "./sentences.js";
import * as service from "./service.js";
import { parse } from "./terms.js";
import { traceList } from "./trace.js";
import { counted, duration, joined, number } from "./words.js";

const PAGE = 5;
const CAUSES = {
  query: "The cause is in the query",
  data: "The cause is in the data",
  reasoning: "It takes reasoning",
  ontology: "The cause is in the ontology",
};
const OF_AXIOMS = ["open-world", "ignored-axiom"];
// By cause, the findings that are then beside the point.
const MINOR = { data: OF_AXIOMS, query: [...OF_AXIOMS, "conflict"] };
// Any fact that made such a query match would put the slip into the data.
const SLIPS = ["unknown-term", "other-namespace"];
// An unknown term that is like no known one has just the one sentence, and may be new to the data.
const isSlip = ({ kind, query, message }) => SLIPS.includes(kind) && (query || message.includes(". "));
const GAPS = { limit: "Limit", timeout: "Out of time", store: "Store", ontology: "Ontology" };

export class WhyView {
  #activity = new Activity();
  #news = h("div");
  #body = h("div.result");
  #workbench;

  constructor(element, workbench) {
    this.#workbench = workbench;
    element.append(this.#news, this.#activity.element, this.#body);
  }

  /** Says something above the result, until the next question. */
  announce(notice) {
    replace(this.#news, notice);
  }

  /** Dims a result that is about another query than the editor's. */
  markStale(isStale) {
    this.#body.classList.toggle("stale", isStale);
  }

  invite() {
    this.#reset();
    const steps = [
      ["Run a query", "Classes, properties and individuals are completed by name or label."],
      ["Name the answer that is missing", "Or click a row, to see why it is an answer."],
      [
        "See why, and fix it",
        "You get the cause, and then the corrected query or the facts that are most likely missing.",
      ],
    ];
    const list = h(
      "ol",
      steps.map(([title, text]) => h("li", h("b", title), h("p.muted", text))),
    );
    replace(this.#body, h("div.invitation", h("h2", "Which answer did you expect?"), list));
  }

  async ask(question, caption) {
    this.#reset();
    const { query, answer } = question;
    const { domain, ...options } = question.options;
    const names = this.#workbench.vocabulary.names(query);
    const terms = Object.values(answer).map((text) => parse(text, names.prefixes) ?? text);
    const inquiry = { question, names, expected: terms, origin: { blank_nodes: {} }, workbench: this.#workbench };
    const asked = {
      query,
      answer,
      ...options,
      ...(options.mode === "named" && { domain }),
      group: true,
      proofs: true,
      order: "likely",
      limit: PAGE,
    };
    inquiry.ask = async (further, signal) => {
      const result = await service.whyNot({ ...asked, ...further }, signal);
      names.learn(result.labels);
      names.learnAxioms(result.axioms_in_words);
      inquiry.origin.graph = result.graph;
      Object.assign(inquiry.origin.blank_nodes, result.blank_nodes);
      return result;
    };
    const result = await this.#activity.run("Looking for the reason", async (signal) => {
      const reply = this.#workbench.marking(query, inquiry.ask({}, signal));
      const [result, labels] = await Promise.all([reply, service.labels(terms, signal)]);
      names.learn(labels);
      return result;
    });
    if (result) this.#show(result, inquiry, caption);
  }

  #reset() {
    this.#activity.clear();
    this.markStale(false);
    replace(this.#news);
    replace(this.#body);
  }

  #show(result, inquiry, caption) {
    const { seconds, store_requests: requests } = result.stats;
    const gaps = h("div", gapNotice(result));
    const { cause, findings, trace = [] } = result;
    const isMissing = result.status !== "answer";
    const blamesQuery = cause.kind === "query";
    const minor = ["required-pattern", ...(MINOR[cause.kind] ?? [])];
    const isAside = ({ kind }) => minor.includes(kind);
    const cards = (some) => some.map((finding) => findingCard(finding, inquiry, result));
    const facts = () => (result.explanations.length ? fixes(result, inquiry, gaps) : h("p.lead", deadEnd(result)));
    const offersFacts = result.explanations.length && !findings.some(isSlip);
    const open = !findings.some(({ query }) => query);
    if (isMissing) this.#workbench.showTrace(inquiry.question.query, trace);
    replace(
      this.#body,
      h(
        "header.verdict",
        caption,
        h("h2", { role: "status" }, verdict(result, inquiry)),
        isMissing && h("p.cause", CAUSES[cause.kind] && h("b", CAUSES[cause.kind]), withCode(cause.message)),
      ),
      isMissing && !blamesQuery && trace.length && traceList(trace, inquiry.names),
      cards(findings.filter((finding) => !isAside(finding))),
      result.proof && answerProof(result.proof, inquiry),
      isMissing && !blamesQuery && facts(),
      blamesQuery &&
        offersFacts &&
        h("details.aside", { open }, h("summary", "If the query is as you meant it"), facts()),
      !blamesQuery &&
        findings.some(isAside) &&
        h("details.aside", h("summary", "Less likely causes"), cards(findings.filter(isAside))),
      gaps,
      relaxations(result, inquiry),
      result.warnings?.length &&
        h(
          "details.warnings",
          h("summary", counted(result.warnings.length, "warning")),
          h(
            "ul",
            result.warnings.map((warning) => h("li", warning)),
          ),
        ),
      h("p.muted.stats", `${duration(seconds)} · ${counted(requests, "request")} to the store`),
    );
  }
}

function verdict({ status, incomplete, findings }, { names, expected, question }) {
  const subject = expected.length
    ? joined(
        expected.map((term) => h("bdi", names.label(term))),
        ", ",
      )
    : "“Yes”";
  if (status === "answer") {
    const isHidden = !question.reasoning && findings.some(({ kind }) => kind === "needs-reasoning");
    return [subject, " ", h("span.yes", isHidden ? "is an answer, but only with reasoning" : "is an answer")];
  }
  const isCertain = incomplete.every(({ reason }) => reason === "limit");
  return [subject, " ", h("span.no", isCertain ? "is not an answer" : "was not found to be an answer")];
}

function deadEnd({ complete, max_size: size, findings }) {
  if (!complete) return "No facts were found that would make it an answer.";
  const sentence = `No addition of ${size === "all" ? "facts" : `up to ${counted(size, "fact")}`} would make it an answer.`;
  return findings.length ? sentence : `${sentence} Allowing more facts, classes or properties may find one.`;
}

/** That more families follow is said by the button under the list. */
const isPageEnd = ({ reason, message }) => reason === "limit" && /^There are more than .* families/.test(message);

function gapNotice({ incomplete }) {
  const gaps = incomplete.filter((gap) => !isPageEnd(gap));
  if (!gaps.length) return null;
  const reasons = [...new Set(gaps.map(({ reason }) => GAPS[reason].toLowerCase()))];
  const summary = h("summary", h("b", "This result may be incomplete"), ` (${reasons.join(", ")})`);
  // Axioms are long, and the same ones recur in every result.
  const open = gaps.some(({ reason }) => reason !== "ontology");
  return h(
    "details.notice.caution",
    { open },
    summary,
    h(
      "ul",
      gaps.map(({ message }) => h("li", withCode(message))),
    ),
  );
}

function answerProof(proof, { names, expected }) {
  const sentences = new Sentences(names);
  return [
    h("div.lead", h("p", "No fact is missing. It follows from these."), legend()),
    h("article.card.answer", proofGraph(proof, sentences, expected), proofList(proof, sentences)),
  ];
}

function fixes(first, inquiry, gaps) {
  const list = h("div.families");
  const activity = new Activity();
  const end = h("div.bar");

  function append(result) {
    const cards = result.explanations.map((family, place) =>
      familyCard(family, list.children.length + place + 1, inquiry),
    );
    list.append(...cards);
    replace(gaps, gapNotice(result));
    const bound = result.max_size === "all" ? "" : ` of up to ${counted(result.max_size, "fact")}`;
    if (result.incomplete.some(isPageEnd)) {
      replace(
        end,
        button("Show more fixes", more),
        h("span.muted", `These are only the first ${list.children.length}.`),
      );
    } else replace(end, result.complete && h("span.muted", `With these options, there is no other fix${bound}.`));
    return cards;
  }

  async function more() {
    const further = { offset: list.children.length, findings: false, relax: false };
    const result = await activity.run("Looking for more", (signal) => inquiry.ask(further, signal));
    if (result) append(result)[0]?.querySelector("summary").focus({ preventScroll: true });
  }

  append(first);
  const lead =
    first.explanations.length === 1 ? "This fix would do." : "Any one of these would do, the likeliest first.";
  const { count, all } = first.weighed;
  const partly = !all && h("p.muted.stats", `Only some candidates (${number(count)}) were weighed against the data.`);
  return [h("div.lead", h("p", lead), legend()), list, activity.element, end, partly];
}

function relaxations({ relaxations = [] }, { question, workbench }) {
  const card = ({ query, edit, answers, gained }) =>
    h(
      "article.card.move",
      h("h4", edit),
      h("p.muted", `${counted(answers, "answer")}, ${gained} of them new`),
      queryChange(question.query, query),
      h(
        "div.bar",
        button("Use this query", () => workbench.change({ query, reasoning: true })),
      ),
    );
  return relaxations.length && [h("p.lead", "These broader queries return it."), relaxations.map(card)];
}
