// A patch on screen, to copy, download or apply.

import { button, h, replace } from "./dom.js";
import { download } from "./download.js";

export class PatchPanel {
  #patch = null;
  #text = h(
    "pre",
    { tabindex: 0, "aria-label": "SPARQL Update" },
    "# The update follows once each field is filled in.",
  );
  #note = h("span.muted", { role: "status" });
  #download = button("Download Turtle", () => download("facts.ttl", "text/turtle", this.#patch.turtle));
  #buttons;

  /** `apply` is its button, and is absent where the service takes no updates. `copy` can then take its place. */
  constructor({ takesUpdates, changes }, kind) {
    const copier = () => button("Copy update", (event) => this.#copyUpdate(event.target));
    if (takesUpdates) this.apply = button("Apply…", () => changes.applyPatch(this.#patch, kind), "primary");
    else this.copy = copier();
    const own = copier();
    this.#buttons = [own, this.apply ?? this.copy];
    this.element = h(
      "div",
      this.#text,
      h("div.bar", own, this.#download, this.#note),
      !takesUpdates &&
        h("p.muted", "This service takes no updates. Send the update to the store, and run the query again."),
    );
    this.show(null);
  }

  /** With null, the last text stays in view but cannot be used. */
  show(patch) {
    this.#patch = patch;
    for (const each of this.#buttons) each.disabled = !patch;
    this.#download.disabled = !patch || Boolean(patch.turtleObstacle);
    this.#text.classList.toggle("stale", !patch);
    if (patch) replace(this.#text, patch.update);
    replace(this.#note, patch?.turtleObstacle);
  }

  async #copyUpdate(copier) {
    try {
      await navigator.clipboard.writeText(this.#patch.update);
      replace(copier, "Copied");
    } catch {
      this.#text.closest("details").open = true;
      getSelection().selectAllChildren(this.#text);
      replace(this.#note, "Selected. Press Ctrl+C to copy it.");
    }
    copier.onblur = () => replace(copier, "Copy update");
  }
}
