// Joins the forms, the address and the views. The forms hold the question; the views are told when to answer it.

import { failure } from "./activity.js";
import { readAddress, writeAddress } from "./address.js";
import { AnswerForm } from "./answer-form.js";
import { confirmed } from "./dialog.js";
import { button, h, replace } from "./dom.js";
import { Editor } from "./editor.js";
import { ExploreView } from "./explore.js";
import { OptionsForm } from "./options-form.js";
import { formOf } from "./query-text.js";
import { Rows } from "./rows.js";
import * as service from "./service.js";
import { StatusView } from "./status.js";
import { WhyView } from "./why.js";
import { counted } from "./words.js";

const FIRST_QUERY = "SELECT ?thing ?class WHERE {\n  ?thing a ?class .\n}\nLIMIT 100";
const DEFAULTS = { view: "why", query: FIRST_QUERY, answer: {}, reasoning: true, options: {}, explore: {} };

const part = (id) => document.getElementById(id);
const gist = ({ query, answer }) => JSON.stringify([query.trim(), answer]);

export class Workbench {
  #examples;
  #isOwnData;
  #editor;
  #answer;
  #options;
  #rows;
  #why;
  #explorer;
  #status;
  #view = "why";
  #explore = {};
  #askedQuery = null;
  #resolving = null;

  constructor(status, vocabulary) {
    this.vocabulary = vocabulary;
    this.applyPatch = status.updates.enabled ? (patch, kind) => this.#applyPatch(patch, kind) : null;
    const search = (this.search = (text, kinds, signal) => this.#search(text, kinds, signal));
    this.#editor = new Editor(part("editor"), vocabulary, () => this.#followQuery());
    this.#answer = new AnswerForm(part("answer"), search);
    this.#options = new OptionsForm(part("options"), search);
    this.#rows = new Rows(part("rows"), part("row-count"), this);
    this.#why = new WhyView(part("why"), this);
    this.#explorer = new ExploreView(part("explore"), this);
    this.#status = new StatusView(part("status"), vocabulary);
    this.#offer(status.questions);
    this.#isOwnData = !status.questions.length;
    this.#listen();
  }

  /** Answers the address's question, else the first ready one, so that the page explains itself. */
  async start() {
    const question = readAddress() ?? (this.#examples[0] && questionOf(this.#examples[0]));
    this.#fill({ ...DEFAULTS, ...(question ?? { reasoning: false }) });
    const answered = this.#answerQuestion();
    if (this.#isOwnData && !this.#examples.length) await this.#offerStarters(!question);
    return answered;
  }

  /** Questions made from the user's data. The first is asked, unless the user has begun on one of their own. */
  async #offerStarters(isWelcome) {
    const before = JSON.stringify(this.question);
    this.#offer(await service.questions().catch(() => []));
    this.#fill({});
    if (isWelcome && this.#examples.length && before === JSON.stringify(this.question)) await this.start();
  }

  #offer(questions) {
    this.#examples = questions.map((example) => ({ ...example, button: this.#exampleButton(example) }));
    replace(
      part("examples"),
      h("span.muted", "Try a question"),
      this.#examples.map((example) => example.button),
    );
  }

  showTrace(query, steps) {
    if (query === this.#editor.text) this.#editor.trace(steps);
  }

  get question() {
    return {
      view: this.#view,
      query: this.#editor.text,
      answer: this.#answer.value,
      reasoning: part("reasoning").checked,
      options: this.#options.value,
      explore: this.#explore,
    };
  }

  /** Changes the question and the address, and gives the new question. */
  record(changes) {
    this.#fill(changes);
    writeAddress(this.question);
    return this.question;
  }

  /** Changes the question, and answers it. */
  change(changes) {
    const replacesFocus = document.activeElement.closest("#why");
    this.record(changes);
    if (replacesFocus) this.#revealResult();
    return this.#answerQuestion();
  }

  /** Applies a fix of the query or of reasoning, and offers to take it back. */
  async applyToQuestion(changes, news) {
    const { query, reasoning } = this.question;
    const answered = this.change(changes);
    this.#offerUndo(
      news,
      button("Undo", () => this.change({ query, reasoning }), "link"),
    );
    return answered;
  }

  explain(answer) {
    this.change({ answer, view: "why" });
    this.#revealResult();
  }

  /** Asks again, with a list option changed by `edit`. */
  restrict(name, edit) {
    const { options } = this.question;
    return this.change({ options: { ...options, [name]: edit(options[name] ?? []) } });
  }

  /** Passes a reply on, and shows the line and the corrections that its error has for the editor's query. */
  async marking(query, reply) {
    try {
      return await reply;
    } catch (problem) {
      if (query !== this.#editor.text) throw problem;
      if (problem.fixes?.length) this.#why.offerCorrections(query, problem.fixes);
      if (!problem.line) throw problem;
      this.#editor.mark(problem);
      throw new Error(`Mend line ${problem.line} of the query.`);
    }
  }

  #listen() {
    part("run").onclick = part("reasoning").onchange = () => this.#submit();
    part("ask").onsubmit = async (event) => {
      event.preventDefault();
      await this.#submit({ view: "why" });
      if (isAskable(this.question)) this.#revealResult();
      else this.#answer.focus();
    };
    for (const tab of document.querySelectorAll("[data-view]"))
      tab.onclick = () => this.change({ view: tab.dataset.view });
    addEventListener("popstate", () => this.start());
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
      event.preventDefault();
      this.#submit().then(() => this.#view === "why" && isAskable(this.question) && this.#scrollToResult());
    });
  }

  async #submit(changes = {}) {
    this.#resolving?.abort();
    const { signal } = (this.#resolving = new AbortController());
    await this.#answer.resolveLabels(this.vocabulary.names(this.#editor.text).prefixes, signal);
    if (!signal.aborted) this.change(changes);
  }

  #fill({ view, query, answer, reasoning, options, explore }) {
    if (query !== undefined) this.#editor.text = query;
    if (reasoning !== undefined) part("reasoning").checked = reasoning;
    if (answer) this.#answer.value = answer;
    if (options) this.#options.value = options;
    this.#explore = explore ?? this.#explore;
    this.#view = view ?? this.#view;
    for (const tab of document.querySelectorAll("[data-view]")) {
      const isCurrent = tab.dataset.view === this.#view;
      tab.ariaCurrent = isCurrent ? "page" : null;
      part(tab.dataset.view).hidden = !isCurrent;
    }
    part("question").hidden = this.#view === "status";
    part("examples").hidden = this.#view === "status" || !this.#examples.length;
  }

  #followQuery() {
    this.#answer.follow(this.#editor.text);
    this.#why.markStale(this.#askedQuery !== null && this.#askedQuery !== this.#editor.text);
    // A step belongs to the query that it was taken from.
    this.#explore = { ...this.#explore, at: null };
  }

  async #answerQuestion() {
    const question = this.question;
    if (question.view === "status") return this.#status.show();
    const example = this.#examples.find((candidate) => gist(candidate) === gist(question));
    for (const other of this.#examples) other.button.ariaPressed = String(other === example);
    this.#editor.trace([]);
    if (question.query.trim()) this.#rows.run(question);
    else this.#rows.clear();
    const caption = example && h("p.example", h("b", example.title), " ", example.shows);
    if (question.view === "explore") return this.#explorer.show(question, caption);
    this.#askedQuery = isAskable(question) ? question.query : null;
    return isAskable(question) ? this.#why.ask(question, caption) : this.#why.invite();
  }

  /** In a narrow window the result is below the forms. */
  #revealResult() {
    part("why").focus({ preventScroll: true });
    this.#scrollToResult();
  }

  #scrollToResult() {
    const { top } = part("why").getBoundingClientRect();
    if (top < 0 || top > innerHeight / 2) part("why").scrollIntoView();
  }

  async #search(text, kinds, signal) {
    const names = this.vocabulary.names(this.#editor.text);
    const entries = await this.vocabulary.search(text, kinds, names, signal);
    return entries.map((entry) => ({ ...entry, name: names.short(entry.term), isExact: entry.rank < 2 }));
  }

  #exampleButton(example) {
    const choose = () => {
      this.change({ ...DEFAULTS, ...questionOf(example) });
      if (this.#view === "why") this.#revealResult();
    };
    return Object.assign(button(example.topic, choose, "chip"), { title: example.title });
  }

  async #applyPatch(patch, { isAxiom } = {}) {
    const caution = h("p.muted", "This makes it an answer. Only you can tell whether it is true.");
    if (!(await confirmed(`${inWords(patch, "Delete", "Add")}?`, "Apply", h("pre", patch.update), caution))) return;
    let reversal;
    const isApplied = await this.#update(isAxiom, async () => {
      reversal = await patch.reversal(service.ask);
      await service.update(patch.update);
    });
    if (!isApplied) return;
    const done = { deletes: reversal.inserts, inserts: reversal.deletes };
    if (!done.deletes && !done.inserts) return this.#offerUndo("The store had this change already.", null);
    const undo = async () => {
      const isAgreed = await confirmed(`${inWords(reversal, "Delete", "Add")}?`, "Undo", h("pre", reversal.update));
      if (isAgreed) await this.#update(isAxiom, () => service.update(reversal.update), undoButton);
    };
    const undoButton = button("Undo…", undo, "link");
    this.#offerUndo(`${inWords(done, "Deleted", "Added")}.`, undoButton);
  }

  /** Runs `send` and asks the question again. Gives whether it went through; if not, `retry` stays on offer. */
  async #update(isAxiom, send, retry) {
    // An update cannot be taken back once it is sent, so this offers no Cancel.
    this.#why.announce(h("p.notice.progress", { role: "status" }, h("span.spinner"), "Sending the update"));
    try {
      await send();
      if (isAxiom) await service.command("reload-ontology");
    } catch (problem) {
      this.#why.announce([failure(problem), retry]);
      this.#revealResult();
      return false;
    }
    await this.change({});
    this.#revealResult();
    return true;
  }

  #offerUndo(news, undo) {
    this.#why.announce(h("p.notice.good", { role: "status" }, news, undo));
  }
}

/** Such as "Delete 1 fact and add 2 facts". */
function inWords({ deletes, inserts }, deleting, adding) {
  const added = inserts && `${deletes ? adding.toLowerCase() : adding} ${counted(inserts, "fact")}`;
  return [deletes && `${deleting} ${counted(deletes, "fact")}`, added].filter(Boolean).join(" and ");
}

const isAskable = ({ query, answer }) => Object.keys(answer).length > 0 || formOf(query) === "ASK";

function questionOf({ query, answer, options, reasoning = true, explore }) {
  // The page always groups and proves.
  const { group, proofs, ...own } = options;
  return {
    view: explore ? "explore" : "why",
    query: query.trim(),
    answer,
    reasoning,
    options: own,
    explore: explore ?? {},
  };
}
