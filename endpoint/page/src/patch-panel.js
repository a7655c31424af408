// A patch on screen, to copy, download or apply.

import { button, h, replace } from "./dom.js";

export class PatchPanel {
  #patch = null;
  #text = h(
    "pre",
    { tabindex: 0, "aria-label": "SPARQL Update" },
    "# The update follows once each field is filled in.",
  );
  #note = h("span.muted", { role: "status" });
  #copy = button("Copy update", () => this.#copyUpdate());
  #download = button("Download Turtle", () => this.#downloadTurtle());
  #apply;

  /** `apply` is absent where the service takes no updates. `action` is its button, or a sentence that says so. */
  constructor(apply) {
    this.#apply = button("Apply…", () => apply(this.#patch), "primary");
    this.action = apply
      ? h("div.bar", this.#apply)
      : h("p.muted", "This service takes no updates. Send the update to the store, and ask again.");
    this.element = h("div", this.#text, h("div.bar", this.#copy, this.#download, this.#note));
    this.show(null);
  }

  /** With null, the last text stays in view but cannot be used. */
  show(patch) {
    this.#patch = patch;
    this.#apply.disabled = this.#copy.disabled = !patch;
    this.#download.disabled = !patch || Boolean(patch.turtleObstacle);
    this.#text.classList.toggle("stale", !patch);
    if (patch) replace(this.#text, patch.update);
    replace(this.#note, patch?.turtleObstacle);
  }

  async #copyUpdate() {
    try {
      await navigator.clipboard.writeText(this.#patch.update);
      replace(this.#note, "Copied.");
    } catch {
      getSelection().selectAllChildren(this.#text);
      replace(this.#note, "Selected. Press Ctrl+C to copy it.");
    }
  }

  #downloadTurtle() {
    const href = URL.createObjectURL(new Blob([this.#patch.turtle], { type: "text/turtle" }));
    h("a", { href, download: "facts.ttl" }).click();
    URL.revokeObjectURL(href);
  }
}
