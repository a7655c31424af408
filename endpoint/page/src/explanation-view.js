// The reply to one question: why a row or any row is missing, why a row is there, or why the query does not parse.

import { Activity } from "./activity.js";
import { button, h, replace } from "./dom.js";
import { explanations, relaxations } from "./explanations.js";
import { findingCard, withCode } from "./findings.js";
import { fixCard, fixCards } from "./fix.js";
import { answerProof, justifications } from "./proof.js";
import { gapNotice, remarks } from "./remarks.js";
import * as service from "./service.js";
import { traceList } from "./trace.js";
import { clipped, counted, duration, joined } from "./words.js";

const FAMILIES = 5;
const LONGEST_NAME = 120;
const JUSTIFICATIONS = 10;

export class ExplanationView {
  #activity = new Activity();
  #body = h("div");
  #workbench;

  constructor(element, workbench) {
    this.#workbench = workbench;
    element.append(this.#activity.element, this.#body);
  }

  clear() {
    this.#activity.clear();
    this.markStale(false);
    replace(this.#body);
  }

  /** Dims a reply that is about another query than the editor's. */
  markStale(isStale) {
    this.#body.classList.toggle("stale", isStale);
  }

  /** Shows why a query does not parse, and its corrections. */
  showSyntaxError(query, { message, fixes }) {
    this.clear();
    const inquiry = { question: { query }, workbench: this.#workbench };
    const cards = fixes.map((fix, place) => fixCard({ ...fix, number: place + 1 }, inquiry));
    this.#lay([h("h2", "Syntax error"), h("p.cause", withCode(message))], cards, []);
  }

  /** Asks why the expected answer is missing, or with none, why there is no row. */
  async whyNot(question, caption) {
    const { domain, ...options } = question.options;
    const inquiry = this.#inquiry(question, service.whyNot, {
      answer: question.answer,
      ...options,
      ...(options.mode === "named" && { domain }),
      group: true,
      proofs: true,
      order: "likely",
      limit: FAMILIES,
    });
    const result = await this.#ask(inquiry, "Looking for the reason");
    if (!result) return;
    const { cause, display, trace = [] } = result;
    const isAnswer = result.status === "answer";
    // With reasoning on, the fix of turning it on has been made.
    const isMended = isAnswer && cause.kind === "reasoning" && question.reasoning;
    const isReturned = isAnswer && (isMended || cause.kind === "none");
    // A count of 0 may have a match all the same, and then there is nothing to explain.
    if (isReturned && !inquiry.expected.length && this.#workbench.result?.rows?.length) return;
    this.#workbench.markRow(result.answer, isReturned ? "found" : "missing");
    if (!isAnswer) this.#workbench.showTrace(question.query, trace);

    const words = question.reasoning ? display.verdict_with_reasoning : display.verdict;
    const gaps = h("div", gapNotice(display));
    const proof = result.proof && answerProof(result.proof, inquiry);
    const steps = !isAnswer && trace.length && [h("h3", "How far the query matches"), traceList(trace, inquiry.names)];
    const findings = display.findings.map((finding) => findingCard(finding, inquiry, cause));
    // With no fix to show, the trace takes its place.
    const hasFix = display.fixes.some(({ prominence }) => prominence !== "negligible");
    this.#lay(
      [!isReturned && caption, this.#verdict(words, isAnswer, inquiry), !isReturned && causeOf(result)],
      [
        !isMended && fixCards(result, inquiry),
        !hasFix && steps,
        findings,
        proof,
        !isAnswer && explanations(result, inquiry, gaps),
        relaxations(result, inquiry),
      ],
      [hasFix && steps, gaps, footnotes(result)],
    );
  }

  /** Asks why a row is there, and what would remove it. */
  async why(question) {
    const inquiry = this.#inquiry(question, service.why, { answer: question.row, limit: JUSTIFICATIONS });
    const result = await this.#ask(inquiry, "Looking for the reasons");
    if (!result) return;
    const { cause, display } = result;
    const isAnswer = result.status === "answer";
    this.#workbench.markRow(isAnswer && result.answer, "asked");
    const reasons = justifications(result.justifications, inquiry);
    const findings = result.findings.filter(({ message }) => !cause.message.includes(message));
    // Any row can be removed. Only where something is at fault does the first change lead.
    const [cards] = fixCards(result, inquiry);
    const first = !["none", "unknown"].includes(cause.kind) && cards.shift();
    const summary = h(
      "summary",
      first ? "Other changes" : "Changes that would remove it",
      h("span.badge", String(cards.length)),
    );
    this.#lay(
      [this.#verdict(display.verdict, isAnswer, inquiry), causeOf(result)],
      [
        first || reasons,
        findings.map((finding) => findingCard(finding, inquiry, cause)),
        cards.length && h("details.aside", summary, cards),
      ],
      [first && reasons, gapNotice(display), footnotes(result)],
    );
  }

  /** What the cards of one reply share. `ask(further, signal)` sends the question, with further options. */
  #inquiry(question, send, asked) {
    const workbench = this.#workbench;
    const names = workbench.vocabulary.names(question.query);
    const inquiry = { question, names, axioms: {}, expected: [], origin: { blank_nodes: {} }, workbench };
    inquiry.ask = async (further, signal) => {
      const result = await send({ query: question.query, ...asked, ...further }, signal);
      await names.load([result, Object.keys(result.labels ?? {})], signal);
      inquiry.expected = Object.values(result.answer ?? {});
      inquiry.origin.graph = result.graph;
      Object.assign(inquiry.origin.blank_nodes, result.blank_nodes);
      Object.assign(inquiry.axioms, result.axioms_in_words);
      return result;
    };
    return inquiry;
  }

  #ask(inquiry, description) {
    this.clear();
    return this.#activity.run(description, (signal) =>
      this.#workbench.marking(inquiry.question.query, inquiry.ask({}, signal)),
    );
  }

  /** A long row goes by its first term, and has the others under it. */
  #verdict(words, isAnswer, { names, expected, question }) {
    const isOfRow = Object.keys({ ...question.answer, ...question.row }).length > 0;
    const close = h(
      "button.close",
      { type: "button", "aria-label": "Close", title: "Close", onclick: () => this.#workbench.dismiss() },
      "×",
    );
    if (!expected.length) return [h("h2", words), isOfRow && close];
    const terms = expected.map((term) => h("bdi", clipped(names.label(term), LONGEST_NAME)));
    const others = terms.length > 2 ? terms.splice(1, Infinity, "…") : [];
    return [
      h("h2", joined(terms, " · "), " ", h(isAnswer ? "span.yes" : "span.no", words)),
      others.length && h("p.muted", "… ", joined(others, " · ")),
      close,
    ];
  }

  /** The fixes stand beside the verdict in a wide window, and right under it in a narrow one. */
  #lay(verdict, fixes, evidence) {
    replace(
      this.#body,
      h("div.reply", h("div.verdict", { role: "status" }, verdict), h("div.fixes", fixes), h("div.evidence", evidence)),
    );
  }
}

const causeOf = ({ cause, display }) => [
  h("p.cause", display.heading && h("b", display.heading), withCode(cause.message)),
  display.doubt && h("p.doubt", display.doubt),
];

const footnotes = ({ warnings = [], stats }) => [
  remarks(warnings),
  h("p.muted.stats", `${duration(stats.seconds)} · ${counted(stats.store_requests, "request")} to the store`),
];
