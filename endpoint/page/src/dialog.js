// Modal questions.

import { button, h } from "./dom.js";

/** Resolves to whether the user agreed. */
export function confirmed(title, action, ...contents) {
  const form = h(
    "form",
    {
      onsubmit(event) {
        event.preventDefault();
        dialog.close("yes");
      },
    },
    h("h2", title),
    contents,
    h(
      "div.bar",
      button("Cancel", () => dialog.close(), "end"),
      h("button.primary", action),
    ),
  );
  const dialog = h("dialog", { "aria-label": title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    }),
  );
}

/** Resolves to the token, or to null. */
export async function askForToken(title) {
  const input = h("input", { type: "password", required: true, autocomplete: "off", pattern: "[ -~]+" });
  const note = h("p.muted", "It is kept until you leave this page, and never put in the address.");
  return (await confirmed(title, "Continue", h("label.field", "Token", input), note)) ? input.value.trim() : null;
}
