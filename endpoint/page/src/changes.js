// Applies fixes, and keeps what it takes to undo them, the last one first.

import { failure } from "./activity.js";
import { confirmed } from "./dialog.js";
import { button, h, replace } from "./dom.js";
import { rowsGained } from "./rows.js";
import * as service from "./service.js";
import { counted } from "./words.js";

export class Changes {
  #element;
  #workbench;
  #done = [];

  constructor(element, workbench) {
    this.#element = element;
    this.#workbench = workbench;
  }

  /** Applies a fix of the query or of reasoning. */
  applyToQuestion(changes, news) {
    const { query, reasoning, row } = this.#workbench.question;
    this.#workbench.change({ ...changes, row: {} });
    const undo = () => {
      this.#done.pop();
      this.#show();
      this.#workbench.change({ query, reasoning, row });
      this.#workbench.reveal();
    };
    this.#add({ news, undo: button("Undo", undo, "link"), isOfQuestion: true });
  }

  /** Call it when the user moves on to another query. A change of the data can still be undone. */
  forgetThoseOfQuestion() {
    if (!this.#done.some(({ isOfQuestion }) => isOfQuestion)) return;
    this.#done = this.#done.filter(({ isOfQuestion }) => !isOfQuestion);
    this.#show();
  }

  /** Applies a fix of the data or of the ontology, once the user has seen its update. */
  async applyPatch(patch, { isAxiom } = {}) {
    const caution = h("p.muted", "This changes the store. Only you can tell whether it is true.");
    if (!(await confirmed(`${inWords(patch, "Delete", "Add")}?`, "Apply", h("pre", patch.update), caution))) return;
    const before = this.#workbench.result;
    let reversal;
    const isApplied = await this.#update(isAxiom, async () => {
      reversal = await patch.reversal(service.ask);
      await service.update(patch.update);
    });
    if (!isApplied) return;
    const after = this.#workbench.change({ row: {} });
    if (!reversal.deletes && !reversal.inserts) return this.#show(h("p.notice", "The store had this change already."));
    const effect = h("span.effect");
    const done = { deletes: reversal.inserts, inserts: reversal.deletes };
    const undo = button("Undo…", () => this.#undoPatch(reversal, isAxiom), "link");
    this.#add({ news: `${inWords(done, "Deleted", "Added")}.`, effect, undo });
    replace(effect, effectOnRows(before, await after));
  }

  async #undoPatch(reversal, isAxiom) {
    if (!(await confirmed(`${inWords(reversal, "Delete", "Add")}?`, "Undo", h("pre", reversal.update)))) return;
    if (!(await this.#update(isAxiom, () => service.update(reversal.update)))) return;
    this.#done.pop();
    this.#show();
    this.#workbench.change({});
    this.#workbench.reveal();
  }

  /** Runs `send`, and gives whether it went through. */
  async #update(isAxiom, send) {
    // An update cannot be taken back once it is sent, so this offers no Cancel.
    replace(this.#element, h("p.notice.progress", { role: "status" }, h("span.spinner"), "Sending the update"));
    try {
      await send();
      if (isAxiom) await service.command("reload-ontology");
      return true;
    } catch (problem) {
      this.#show(failure(problem));
      this.#workbench.reveal(this.#element);
      return false;
    }
  }

  #add(change) {
    this.#done.push(change);
    this.#show();
    this.#workbench.reveal(this.#element);
  }

  #show(notice) {
    const { news, effect, undo } = this.#done.at(-1) ?? {};
    const earlier = this.#done.length > 1 && h("span.end", counted(this.#done.length - 1, "earlier change"));
    replace(this.#element, notice, news && h("p.notice.good", { role: "status" }, h("b", news), effect, undo, earlier));
  }
}

/** Such as "Delete 1 fact and add 2 facts". */
function inWords({ deletes, inserts }, deleting, adding) {
  const added = inserts && `${deletes ? adding.toLowerCase() : adding} ${counted(inserts, "fact")}`;
  return [deletes && `${deleting} ${counted(deletes, "fact")}`, added].filter(Boolean).join(" and ");
}

function effectOnRows(before, after) {
  if (!before?.rows || !after?.rows) return null;
  return `${counted(rowsGained(before, after), "row")} gained, ${rowsGained(after, before) || "none"} lost.`;
}
