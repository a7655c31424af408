// Joins the forms, the address and the views. The forms hold the question; the views are told when to answer it.

import { readAddress, writeAddress } from "./address.js";
import { AnswerForm } from "./answer-form.js";
import { Changes } from "./changes.js";
import { Editor } from "./editor.js";
import { ExplanationView } from "./explanation-view.js";
import { ExploreView } from "./explore.js";
import { NearMisses } from "./near-misses.js";
import { OptionsForm } from "./options-form.js";
import { ReadyQuestions } from "./ready-questions.js";
import { Rows } from "./rows.js";
import * as service from "./service.js";
import { StatusView } from "./status.js";
import { isBlank } from "./terms.js";

const FIRST_QUERY = "SELECT ?thing ?class WHERE {\n  ?thing a ?class .\n}\nLIMIT 100";
const DEFAULTS = { view: "why", query: FIRST_QUERY, answer: {}, row: {}, reasoning: true, options: {}, explore: {} };

const part = (id) => document.getElementById(id);
const isGiven = (tuple) => Boolean(tuple) && Object.keys(tuple).length > 0;

export class Workbench {
  #ready;
  #wantsStarters;
  #editor;
  #answer;
  #options;
  #rows;
  #nearMisses;
  #explanation;
  #explorer;
  #status;
  #view = "why";
  #explore = {};
  // The row of which the user asked why it is there.
  #row = {};
  // The question that was answered last, the last run of a query, and the promise that its explanation is shown.
  #answered = null;
  #run = null;
  #explained = null;

  constructor(status, vocabulary) {
    this.vocabulary = vocabulary;
    this.changes = new Changes(part("changes"), this);
    this.takesUpdates = status.updates.enabled;
    const search = (this.search = (text, kinds, signal) => this.#search(text, kinds, signal));
    this.#editor = new Editor(part("editor"), vocabulary, (edit) => this.#followQuery(edit));
    this.#answer = new AnswerForm(part("answer"), search);
    this.#options = new OptionsForm(part("options"), search);
    this.#rows = new Rows(part("rows"), part("row-count"), this);
    this.#nearMisses = new NearMisses(part("near-misses"), part("near-miss-count"), this);
    this.#explanation = new ExplanationView(part("why"), this);
    this.#explorer = new ExploreView(part("explore"), this);
    this.#status = new StatusView(part("status"), vocabulary);
    this.#ready = new ReadyQuestions(part("examples"), (question) => this.#open(question));
    this.#ready.offer(status.questions);
    this.#wantsStarters = !status.questions.length;
    this.#listen();
  }

  /** Answers the address's question, else the first ready one, so that the page explains itself. */
  async start() {
    const question = readAddress() ?? this.#ready.first;
    this.changes.forgetThoseOfQuestion();
    this.#fill({ ...DEFAULTS, ...(question ?? { reasoning: false }) });
    this.#answerQuestion();
    // Making questions to try would take the service's time from the question.
    if (question) await this.#explained;
    if (this.#wantsStarters) await this.#offerStarters(!question);
  }

  /** Questions made from the user's data. The first is asked, unless the user has begun on one of their own. */
  async #offerStarters(isWelcome) {
    this.#wantsStarters = false;
    const before = JSON.stringify(this.question);
    this.#ready.offer(await service.questions().catch(() => []));
    if (isWelcome && this.#ready.first && before === JSON.stringify(this.question)) await this.start();
  }

  get question() {
    return {
      view: this.#view,
      query: this.#editor.text,
      answer: this.#answer.value,
      row: this.#row,
      reasoning: part("reasoning").checked,
      options: this.#options.value,
      explore: this.#explore,
    };
  }

  get result() {
    return this.#rows.result;
  }

  /** Changes the question and the address, and gives the new question. */
  record(changes) {
    this.#fill(changes);
    writeAddress(this.question);
    return this.question;
  }

  /** Changes the question and answers it. Gives the query's result, which may come before the rest. */
  change(changes, { keepsRows = false } = {}) {
    const replacesFocus = document.activeElement.closest("#why");
    this.record(changes);
    const result = this.#answerQuestion(keepsRows);
    if (replacesFocus) this.reveal();
    return result;
  }

  explainRow(row, names) {
    // A blank node cannot be named in another request, so any value will do for it.
    const named = Object.entries(row).filter(([, term]) => !isBlank(term));
    this.change({ view: "why", answer: {}, row: written(named, names) }, { keepsRows: true });
    this.reveal();
  }

  explainAbsence(answer, names) {
    this.change({ view: "why", answer: written(Object.entries(answer), names), row: {} }, { keepsRows: true });
    this.reveal();
  }

  /** Drops the question about one row, and goes back to the rows. */
  dismiss() {
    this.change({ answer: {}, row: {} }, { keepsRows: true });
    this.#rows.focus();
  }

  /** Asks again, with a list option changed by `edit`. */
  restrict(name, edit) {
    const { options } = this.question;
    return this.change({ options: { ...options, [name]: edit(options[name] ?? []) } }, { keepsRows: true });
  }

  /** Moves the focus to a part of the page, and scrolls to it unless it starts in the upper part of the window. */
  reveal(element = part("why")) {
    element.focus({ preventScroll: true });
    scrollTo(element);
  }

  showTrace(query, steps) {
    if (query === this.#editor.text) this.#editor.trace(steps);
  }

  /** `look` is "missing", "found" or "asked". */
  markRow(answer, look) {
    this.#rows.mark(isGiven(answer) ? { answer, look } : null);
  }

  /** Passes a reply on. If the editor's query does not parse, it shows the line and the corrections instead. */
  async marking(query, reply) {
    try {
      return await reply;
    } catch (problem) {
      if (query !== this.#editor.text || problem.status !== 400 || !problem.line) throw problem;
      this.#editor.mark(problem);
      this.#explanation.showSyntaxError(query, problem);
      return undefined;
    }
  }

  #listen() {
    const run = () => this.change({ row: {} });
    part("run").onclick = part("reasoning").onchange = run;
    part("ask").onsubmit = async (event) => {
      event.preventDefault();
      const isNamed = isGiven(this.#answer.value);
      const result = this.change({ view: "why", row: {} });
      if (isNamed || (await result)?.wantsReason !== false) this.reveal();
      else this.#answer.askForValue();
    };
    for (const tab of document.querySelectorAll("nav [data-view]"))
      tab.onclick = () => this.change({ view: tab.dataset.view }, { keepsRows: true });
    addEventListener("popstate", () => this.start());
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
      event.preventDefault();
      run();
    });
  }

  #open(question) {
    this.changes.forgetThoseOfQuestion();
    this.change({ ...DEFAULTS, ...question });
    if (this.#view === "why") this.reveal();
  }

  #fill({ view, query, answer, row, reasoning, options, explore }) {
    if (query !== undefined) this.#editor.text = query;
    if (reasoning !== undefined) part("reasoning").checked = reasoning;
    if (answer) this.#answer.value = answer;
    if (options) this.#options.value = options;
    this.#row = row ?? this.#row;
    this.#explore = explore ?? this.#explore;
    this.#view = document.body.dataset.view = view ?? this.#view;
    for (const tab of document.querySelectorAll("nav [data-view]"))
      tab.ariaCurrent = tab.dataset.view === this.#view ? "page" : null;
  }

  #followQuery({ isTyped, isWhole }) {
    // A ready question's answer and options do not go with a query that is written in its place.
    if (isTyped && isWhole && this.#ready.hasAnswer(this.#answer.value)) this.#fill({ answer: {}, options: {} });
    if (isTyped) this.changes.forgetThoseOfQuestion();
    this.#answer.follow(this.#editor.text);
    this.#explanation.markStale(this.#answered?.query !== this.#editor.text);
    // A step belongs to the query that it was taken from.
    this.#explore = { ...this.#explore, at: null };
  }

  #answerQuestion(keepsRows = false) {
    const question = (this.#answered = this.question);
    if (question.view === "status") return void this.#status.show();
    part("options").open = false;
    this.#editor.trace([]);
    this.#explanation.clear();
    this.markRow(null);
    const { query, reasoning } = question;
    const isSameRun = keepsRows && this.#rows.result && this.#run.query === query && this.#run.reasoning === reasoning;
    if (!isSameRun) {
      this.#rows.clear();
      this.#nearMisses.clear();
      this.#run = { query, reasoning, result: query.trim() ? this.#rows.run(question) : null };
    }
    const caption = this.#ready.follow(question);
    if (question.view === "explore") this.#explorer.show(question, caption);
    else if (query.trim()) this.#explained = this.#explain(question, caption, this.#run);
    return this.#run.result;
  }

  /** Explains the row that was named, or else an empty result. The near misses come last, so as to delay nothing. */
  async #explain(question, caption, run) {
    const isCurrent = () => this.#answered === question;
    if (isGiven(question.row)) await this.#explanation.why(question);
    else if (isGiven(question.answer) || ((await run.result)?.wantsReason && isCurrent())) {
      const reply = this.#explanation.whyNot(question, caption);
      scrollTo(part("why"));
      await reply;
    }
    const { rows, wantsReason } = (await run.result) ?? {};
    if (!rows || wantsReason || !isCurrent() || run.isAudited) return;
    run.isAudited = true;
    this.#nearMisses.show(question.query);
  }

  async #search(text, kinds, signal) {
    const names = this.vocabulary.names(this.#editor.text);
    const entries = await this.vocabulary.search(text, kinds, names, signal);
    return entries.map((entry) => ({ ...entry, name: names.short(entry.term) }));
  }
}

const written = (bindings, names) => Object.fromEntries(bindings.map(([name, term]) => [name, names.short(term)]));

function scrollTo(element) {
  const { top } = element.getBoundingClientRect();
  if (top < 0 || top > innerHeight * 0.7) element.scrollIntoView();
}
