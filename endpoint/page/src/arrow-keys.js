// Makes a table's body one stop of the Tab key, with arrow keys between its links and buttons.

const CONTROLS = "a, button";

export class ArrowKeys {
  #body;

  constructor(body) {
    this.#body = body;
    body.addEventListener("focusin", ({ target }) => this.stopAt(target));
    body.addEventListener("keydown", (event) => {
      const next = neighbour(event.target, event.key);
      if (!next || event.altKey || event.metaKey) return;
      event.preventDefault();
      next.focus();
    });
  }

  /** Call it when the rows have changed. */
  stopAt(control = this.#body.querySelector("button")) {
    for (const other of this.#body.querySelectorAll(CONTROLS)) other.tabIndex = other === control ? 0 : -1;
  }
}

function neighbour(control, key) {
  const row = control.closest("tr");
  const inRow = [...row.querySelectorAll(CONTROLS)];
  const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (across) return inRow[inRow.indexOf(control) + across];
  const other = { ArrowUp: row.previousElementSibling, ArrowDown: row.nextElementSibling }[key];
  return other?.cells[control.closest("td").cellIndex].querySelector(CONTROLS) ?? other?.querySelector(CONTROLS);
}
