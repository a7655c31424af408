// One request at a time for a part of the page, with its progress, its Cancel button and its error.

import { button, h, replace } from "./dom.js";

const running = new Set();

addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || event.defaultPrevented || document.querySelector("dialog[open]")) return;
  for (const activity of running) activity.cancel();
});

export const failure = (error) => h("p.notice.error", { role: "alert" }, error.message);

export class Activity {
  element = h("div.activity");
  #controller = null;

  /** Gives what `work(signal)` does, or undefined if it failed, was cancelled, or was overtaken by a later run. */
  async run(description, work) {
    this.#controller?.abort();
    const controller = (this.#controller = new AbortController());
    const started = performance.now();
    const clock = h("span.muted", { "aria-hidden": "true" });
    const ticks = setInterval(() => replace(clock, `${Math.round((performance.now() - started) / 1000)} s`), 1000);
    const cancel = button("Cancel", () => this.cancel(), "end");
    replace(this.element, h("div.notice.progress", { role: "status" }, h("span.spinner"), description, clock, cancel));
    running.add(this);
    try {
      const outcome = await work(controller.signal);
      if (controller.signal.aborted) return undefined;
      replace(this.element);
      return outcome;
    } catch (error) {
      if (!controller.signal.aborted) replace(this.element, failure(error));
      return undefined;
    } finally {
      clearInterval(ticks);
      if (this.#controller === controller) running.delete(this);
    }
  }

  cancel() {
    this.clear();
    replace(this.element, h("p.notice", { role: "status" }, "Cancelled."));
  }

  clear() {
    this.#controller?.abort();
    replace(this.element);
  }
}
