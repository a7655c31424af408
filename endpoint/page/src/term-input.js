// A text field that completes terms by label, after the ARIA combobox pattern.

import { h, newId, replace } from "./dom.js";

const TYPING_PAUSE_MS = 120;

/** `search(text, signal)` gives `{ name, label, kind }` entries. A picked entry's name becomes the field's value. */
export function termInput(attributes, search, onPick = () => {}) {
  const list = h("ul.suggestions", {
    id: newId(),
    role: "listbox",
    "aria-label": "Matching terms",
    tabindex: -1,
    hidden: true,
  });
  const input = h("input", {
    type: "text",
    role: "combobox",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    "aria-autocomplete": "list",
    "aria-expanded": "false",
    "aria-controls": list.id,
    ...attributes,
  });
  let entries = [];
  let active = -1;
  let controller = null;
  let pause = null;

  function show(found) {
    entries = found;
    list.hidden = !found.length;
    input.setAttribute("aria-expanded", String(!list.hidden));
    replace(list, found.map(option));
    activate(-1);
  }

  function option(entry) {
    const attributes = { id: newId(), role: "option", onclick: () => pick(entry) };
    return h(
      "li",
      attributes,
      h("bdi", entry.label ?? entry.name),
      h("span.name", entry.label && entry.name),
      h("span.muted.end", entry.kind),
    );
  }

  function activate(place) {
    active = place;
    [...list.children].forEach((item, at) => item.setAttribute("aria-selected", String(at === place)));
    input.setAttribute("aria-activedescendant", list.children[place]?.id ?? "");
    list.children[place]?.scrollIntoView({ block: "nearest" });
  }

  function close() {
    clearTimeout(pause);
    controller?.abort();
    show([]);
  }

  function pick(entry) {
    input.value = entry.name;
    close();
    onPick(entry);
  }

  function suggest() {
    clearTimeout(pause);
    controller?.abort();
    activate(-1);
    const { signal } = (controller = new AbortController());
    pause = setTimeout(async () => {
      const found = await search(input.value.trim(), signal);
      if (!signal.aborted) show(found);
    }, TYPING_PAUSE_MS);
  }

  input.addEventListener("input", suggest);
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && list.hidden) suggest();
    else if (step) activate(((active < 0 && step < 0 ? 0 : active) + step + entries.length) % entries.length);
    else if (event.key === "Escape" && !list.hidden) close();
    else if (event.key === "Enter" && active >= 0) pick(entries[active]);
    else return event.key === "Enter" ? close() : undefined;
    event.preventDefault();
  });
  return { input, element: h("div.combobox", input, list) };
}
