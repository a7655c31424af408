// The options of a why-not question, in plain words. Its value holds only those that differ from the defaults.

import { button, h, replace } from "./dom.js";
import { termInput } from "./term-input.js";

const MODES = {
  representative: ["The most general ones", "May invent individuals, and leaves out special cases."],
  named: ["Known individuals only", "Never invents an individual."],
  all: ["All of them", "Known and invented individuals, with special cases."],
};
const SORTS = [
  { name: "classes", label: "Any class", kind: "all" },
  { name: "properties", label: "Any property", kind: "all" },
];

export class OptionsForm {
  #element;
  #search;
  #options = {};
  #summary = h("summary");

  constructor(element, search) {
    this.#element = element;
    this.#search = search;
    // The panel covers the result, so it closes as a menu does.
    addEventListener("pointerdown", ({ target }) => element.contains(target) || (element.open = false));
    element.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || event.defaultPrevented) return;
      event.preventDefault();
      element.open = false;
      this.#summary.focus();
    });
  }

  get value() {
    return structuredClone(this.#options);
  }

  set value(options) {
    this.#options = structuredClone(options);
    const domain = this.#terms("domain", "Mention only these individuals", "Any individual", ["individual"]);
    const followMode = () => (domain.hidden = this.#options.mode !== "named");
    replace(
      this.#element,
      this.#summary,
      h(
        "div.card",
        this.#terms("abducible", "Suggest only facts that use", "Any class or property", ["class", "property"], SORTS),
        this.#terms(
          "exclude",
          "Never suggest facts that use",
          "Search classes and properties",
          ["class", "property"],
          SORTS,
        ),
        h(
          "fieldset",
          { onchange: followMode },
          h("legend", "Which sets of facts"),
          Object.keys(MODES).map((mode) => this.#mode(mode)),
        ),
        domain,
        h(
          "div.pair",
          this.#number("max_size", "Most facts in a set", { placeholder: "Patterns + 2", min: 1 }),
          this.#number("timeout", "Seconds to search", { placeholder: "30", min: 0, step: "any" }),
        ),
        this.#flag("minimal", "cardinality", "Keep only the smallest sets"),
        this.#flag("nontrivial", true, "Hide sets that only restate the query"),
        this.#flag("relax", true, "Also look for broader queries that return it"),
      ),
    );
    followMode();
    this.#summarize();
  }

  #set(name, value) {
    if (value && value.length !== 0) this.#options[name] = value;
    else delete this.#options[name];
    this.#summarize();
  }

  #summarize() {
    const count = Object.keys(this.#options).length;
    replace(this.#summary, "Options", count && h("span.badge", `${count} set`));
  }

  #mode(mode) {
    const [title, meaning] = MODES[mode];
    const checked = (this.#options.mode ?? "representative") === mode;
    const onchange = () => this.#set("mode", mode !== "representative" && mode);
    return h(
      "label.choice",
      h("input", { type: "radio", name: "mode", checked, onchange }),
      h("span", title, h("small", meaning)),
    );
  }

  #number(name, title, attributes) {
    const oninput = ({ target }) => this.#set(name, target.value);
    return h("label.field", title, h("input", { type: "number", value: this.#options[name], oninput, ...attributes }));
  }

  #flag(name, value, title) {
    const onchange = ({ target }) => this.#set(name, target.checked && value);
    return h("label.choice", h("input", { type: "checkbox", checked: this.#options[name] === value, onchange }), title);
  }

  #terms(name, title, placeholder, kinds, extras = []) {
    const chips = h("div.chips");
    const chosen = () => this.#options[name] ?? [];
    const change = (terms) => {
      this.#set(name, [...new Set(terms)]);
      replace(chips, chosen().map(chip));
    };
    const chip = (term) => {
      const remove = () => {
        change(chosen().filter((other) => other !== term));
        input.focus();
      };
      return Object.assign(button(`${term} ×`, remove, "chip"), { ariaLabel: `Remove ${term}` });
    };
    const search = async (text, signal) => [
      ...extras.filter(
        (extra) => extra.label.toLowerCase().includes(text.toLowerCase()) || extra.name.startsWith(text),
      ),
      ...(await this.#search(text, kinds, signal)),
    ];
    const add = () => {
      if (input.value.trim()) change([...chosen(), input.value.trim()]);
      input.value = "";
    };
    const { input, element } = termInput({ placeholder, "aria-label": title }, search, add);
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !input.value) return;
      event.preventDefault();
      add();
    });
    // Text that was not added restricts nothing, and must not look as if it did.
    input.addEventListener("blur", () => (input.value = ""));
    change(chosen());
    return h("div.field", title, element, chips);
  }
}
