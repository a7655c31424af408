// The why-not view: the cause, the fixes, the trace, and the findings and explanations behind them.

import { Activity } from "./activity.js";
import { button, h, replace } from "./dom.js";
import { familyCard } from "./family.js";
import { findingCard, withCode } from "./findings.js";
import { fixCard } from "./fix.js";
import { legend, proofGraph, proofList } from "./proof.js";
import { queryChange } from "./query-change.js";
import { Sentences } from "./sentences.js";
import * as service from "./service.js";
import { parse } from "./terms.js";
import { traceList } from "./trace.js";
import { counted, duration, joined, number } from "./words.js";

const PAGE = 5;
const RESTRICTIONS = ["abducible", "exclude", "mode", "max_size", "minimal"];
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

  /** Shows the corrections of a query that does not parse. */
  offerCorrections(query, fixes) {
    const inquiry = { question: { query }, workbench: this.#workbench };
    replace(
      this.#body,
      fixes.map((fix, place) => fixCard({ ...fix, number: place + 1 }, inquiry)),
    );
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
        "You get the cause, and then the likeliest fixes of the query, the data or the ontology.",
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
    const { cause, display, trace = [] } = result;
    const isMissing = result.status !== "answer";
    // With reasoning on, the fix of turning it on has been made.
    const isMended = cause.kind === "reasoning" && inquiry.question.reasoning;
    if (isMissing) this.#workbench.showTrace(inquiry.question.query, trace);
    replace(
      this.#body,
      h(
        "header.verdict",
        caption,
        h("h2", { role: "status" }, verdict(result, inquiry)),
        !isMended &&
          cause.kind !== "none" &&
          h("p.cause", display.heading && h("b", display.heading), withCode(cause.message)),
        isMended && h("p.doubt", "The store alone would not return it. It is in the rows because reasoning is on."),
        display.doubt && h("p.doubt", display.doubt),
      ),
      !isMended && fixCards(result, inquiry),
      isMissing && trace.length && [h("h3", "How far the query matches"), traceList(trace, inquiry.names)],
      display.findings.map((finding) => findingCard(finding, inquiry, cause)),
      result.proof && answerProof(result.proof, inquiry),
      isMissing && explanations(result, inquiry, gaps),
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

function verdict({ status, incomplete, cause }, { names, expected, question }) {
  const subject = expected.length
    ? joined(
        expected.map((term) => h("bdi", names.label(term))),
        ", ",
      )
    : "“Yes”";
  if (status === "answer") {
    const isHidden = !question.reasoning && cause.kind === "reasoning";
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

/** A card for each fix. The weak guesses are folded away. */
function fixCards({ fixes, display, explanations }, inquiry) {
  const all = fixes.map((fix, place) => {
    const proof = explanations.find(({ id }) => id === display.fixes[place].explanation)?.proof;
    return { ...fix, number: place + 1, display: display.fixes[place], proof };
  });
  const cards = (some) => some.map((fix) => fixCard(fix, inquiry));
  const guesses = all.filter((fix) => fix.display.prominence === "guess");
  return [
    cards(all.filter((fix) => fix.display.prominence === "full")),
    guesses.length && h("details.aside.guesses", h("summary", counted(guesses.length, "weak guess")), cards(guesses)),
  ];
}

/** The sets of facts that would make it an answer. They are folded away, unless there is no fix or they were asked for. */
function explanations(result, inquiry, gaps) {
  const { cause, fixes, display } = result;
  const shown = display.fixes.filter(({ prominence }) => prominence !== "negligible");
  // Facts that made a faulty query match would put its slip into the data.
  if (cause.kind === "query" && !shown.some((_, place) => fixes[place].kind === "data")) return null;
  if (!result.explanations.length) return !fixes.length && h("p.lead", deadEnd(result));
  const open = !fixes.length || Object.keys(inquiry.question.options).some((name) => RESTRICTIONS.includes(name));
  const summary = h("summary", "All the sets of facts that would make it an answer");
  return h("details.aside.explanations", { open }, summary, families(result, inquiry, gaps));
}

function families(first, inquiry, gaps) {
  const list = h("div.families");
  const activity = new Activity();
  const end = h("div.bar");

  function append(result) {
    const cards = result.explanations.map((family) => familyCard(family, inquiry));
    list.append(...cards);
    replace(gaps, gapNotice(result));
    const bound = result.max_size === "all" ? "" : ` of up to ${counted(result.max_size, "fact")}`;
    if (result.incomplete.some(isPageEnd)) {
      replace(end, button("Show more", more), h("span.muted", `These are only the first ${list.children.length}.`));
    } else replace(end, result.complete && h("span.muted", `With these options, there is no other set${bound}.`));
    return cards;
  }

  async function more() {
    const further = { offset: list.children.length, findings: false, relax: false };
    const result = await activity.run("Looking for more", (signal) => inquiry.ask(further, signal));
    if (result) append(result)[0]?.querySelector("summary").focus({ preventScroll: true });
  }

  append(first);
  const lead = first.explanations.length === 1 ? "Adding this would do." : "Adding any one of these would do.";
  const { count, all = true } = first.weighed ?? {};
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
