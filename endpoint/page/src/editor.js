// The query editor.

import { acceptCompletion, autocompletion, closeBrackets, closeCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { sparql } from "@codemirror/legacy-modes/mode/sparql";
import { StateEffect, StateField, Transaction } from "@codemirror/state";
import { Decoration, EditorView, WidgetType, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { completionSource } from "./completion.js";
import { h } from "./dom.js";
import { withCode } from "./findings.js";
import { termTips } from "./term-tips.js";

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.standard(tags.variableName)], color: "var(--accent)", fontWeight: "600" },
  { tag: [tags.variableName, tags.local(tags.variableName)], color: "var(--variable)" },
  { tag: [tags.string, tags.number, tags.meta], color: "var(--good)" },
  { tag: tags.atom, color: "var(--ink)" },
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
]);

const theme = EditorView.theme({
  "&": { height: "100%", maxHeight: "var(--editor-height)", fontSize: "13px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
  ".cm-content": { minHeight: "100px", padding: "8px 0", caretColor: "var(--ink)" },
  ".cm-gutters": { background: "none", border: "none", color: "var(--muted)", padding: "0 2px 0 6px" },
  ".cm-tooltip": { background: "var(--card)", border: "1px solid var(--edge)", borderRadius: "6px" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--mono)", maxHeight: "15em" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "4px 8px" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent-wash)", color: "var(--ink)" },
  ".cm-completionDetail": { font: "12px var(--sans)", color: "var(--muted)", marginLeft: "1em" },
  ".tip": { padding: "3px 8px", font: "13px/1.4 var(--sans)" },
  ".faulty": { background: "var(--bad-wash)" },
  ".fault": { textDecoration: "underline wavy var(--bad)", textUnderlineOffset: "3px" },
  ".matches": { background: "var(--good-wash)", borderRadius: "3px" },
  ".fails": { background: "var(--bad-wash)", borderBottom: "2px solid var(--bad)", borderRadius: "3px 3px 0 0" },
  ".message": {
    font: "13px/1.4 var(--sans)",
    color: "var(--bad)",
    background: "var(--bad-wash)",
    padding: "2px 6px 6px",
  },
});

class Message extends WidgetType {
  constructor(text) {
    super();
    this.text = text;
  }

  toDOM() {
    return h("div.message", withCode(this.text));
  }
}

const setFault = StateEffect.define();

/** The marks of an error or of a trace, which last until the next edit. */
const fault = StateField.define({
  create: () => Decoration.none,
  update: (marks, { effects, docChanged }) =>
    effects.find((effect) => effect.is(setFault))?.value ?? (docChanged ? Decoration.none : marks),
  provide: (field) => EditorView.decorations.from(field),
});

/** Left to itself, Chromium keeps the colour of replaced text in an inline style, which the policy forbids. */
const typingOver = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || !data || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

/** Whether the user made the edit, and whether it replaced the whole text. */
function editOf({ transactions, changes, startState }) {
  let isWhole = false;
  changes.iterChangedRanges((from, to) => (isWhole ||= to - from === startState.doc.length));
  return { isTyped: transactions.some((each) => each.annotation(Transaction.userEvent)), isWhole };
}

export class Editor {
  #view;

  constructor(host, vocabulary, onChange) {
    // In a shadow root CodeMirror adopts its style sheet. Elsewhere it needs an inline one, which the policy forbids.
    const root = host.attachShadow({ mode: "open" });
    this.#view = new EditorView({
      root,
      parent: root,
      extensions: [
        // Tab moves on unless a completion is open, and Ctrl+Enter is the page's.
        keymap.of([
          { key: "Tab", run: acceptCompletion },
          ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
          ...historyKeymap,
        ]),
        history(),
        lineNumbers(),
        bracketMatching(),
        closeBrackets(),
        StreamLanguage.define(sparql),
        syntaxHighlighting(colours),
        autocompletion({ override: [completionSource(vocabulary)], icons: false }),
        termTips(vocabulary),
        typingOver,
        fault,
        theme,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "SPARQL query" }),
        EditorView.updateListener.of((update) => update.docChanged && onChange(editOf(update))),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  set text(insert) {
    if (insert !== this.text) this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
  }

  /** Colours the patterns that match, and those that do not. A span counts code points. */
  trace(steps) {
    const characters = [...this.text];
    const marks = steps.map(({ span, matches }) => {
      const [from, to] = span.map((offset) => characters.slice(0, offset).join("").length);
      return to > from && Decoration.mark({ class: matches ? "matches" : "fails" }).range(from, to);
    });
    this.#view.dispatch({ effects: setFault.of(Decoration.set(marks.filter(Boolean), true)) });
    // Only the editor scrolls, and not the window.
    const failing = marks.find((mark, place) => mark && !steps[place].matches);
    if (failing) requestAnimationFrame(() => this.#centre(failing.from));
  }

  #centre(position) {
    const { scrollDOM, state } = this.#view;
    scrollDOM.scrollTop = this.#view.lineBlockAt(Math.min(position, state.doc.length)).top - scrollDOM.clientHeight / 2;
  }

  /** Shows a problem under the line that it names. */
  mark({ line: number, column, message }) {
    const { doc } = this.#view.state;
    const line = doc.line(Math.min(number, doc.lines));
    const from = Math.min(line.from + (column ?? 1) - 1, line.to);
    const to = from + doc.sliceString(from, line.to).search(/\s|$/);
    const widget = new Message(
      message.replace(/^Query, line \d+(, column \d+)?: (.)/, (...parts) => parts[2].toUpperCase()),
    );
    const marks = [
      Decoration.line({ class: "faulty" }).range(line.from),
      Decoration.widget({ widget, block: true, side: 1 }).range(line.to),
      ...(to > from ? [Decoration.mark({ class: "fault" }).range(from, to)] : []),
    ];
    closeCompletion(this.#view);
    this.#view.dispatch({ effects: [setFault.of(Decoration.set(marks, true)), EditorView.scrollIntoView(from)] });
  }
}
