// One family of explanations: its facts and graph, and when opened, its choices, proof and update.

import { Activity } from "./activity.js";
import { Blanks, filledIn } from "./blanks.js";
import { button, h, replace } from "./dom.js";
import { Members } from "./members.js";
import { PatchPanel } from "./patch-panel.js";
import { patchOf } from "./patch.js";
import { proofGraph, proofList } from "./proof.js";
import { Facts } from "./facts.js";
import { TYPE } from "./terms.js";
import { counted, number } from "./words.js";

const REASONS_SHOWN = 2;

/** `inquiry` is the question that the family answers: its `names`, `axioms`, `expected` terms, `origin`, `ask` and `workbench`. */
export function familyCard(family, inquiry) {
  const writer = new Facts(inquiry.names, family);
  const members = new Members(family, inquiry.ask);
  const heading = h("div.facts");
  const why = h("div.reasons");
  const picture = h("div");
  const evidence = h("div");
  const hasChoices = members.choices.length > 0;

  function showMember(proof) {
    const picked = new Facts(inquiry.names, { ...family, example: members.picked });
    // The reasons are those of the family's first member.
    const isFirst = members.choices.every(([variable]) => members.picked[variable] === family.example[variable]);
    const reasons = (isFirst && family.reasons) || [];
    replace(
      heading,
      picked.triples(family.facts).map((triple) => h("p.fact", triple)),
      picked.conditions(),
    );
    replace(
      why,
      reasons.slice(0, REASONS_SHOWN).map((reason) => h("p", reason)),
    );
    // A proof has the example in the place of a value still to choose.
    replace(picture, proofGraph({ ...proof, assumed: members.facts }, writer, inquiry));
    const absent = hasChoices ? "Load more choices to see the proof for these." : "The time ran out before the proof.";
    replace(evidence, proof ? proofList(proof, writer, inquiry) : h("p.muted", absent));
  }

  showMember(family.proof);
  const details = h("details", h("summary", hasChoices ? "Choices, proof and update" : "Proof and update"));
  const open = () => details.append(workings(family, members, writer, inquiry, evidence, showMember));
  details.addEventListener("toggle", open, { once: true });
  const count = family.count ?? family.at_least;
  const variants =
    hasChoices && h("span.badge", `${"at_least" in family ? "at least " : ""}${counted(count, "variant")}`);
  const size = h("span.badge", counted(family.facts.length, "fact"));
  const header = h("header", heading, h("div.badges", variants, size));
  return h("article.card.family", header, why, picture, details);
}

const predicatesOf = (facts) => [
  ...new Set(facts.map(([, property, value]) => (property === TYPE ? value : property))),
];

function workings(family, members, writer, inquiry, evidence, showMember) {
  const { names, workbench } = inquiry;
  const [loading, proving, checking] = [new Activity(), new Activity(), new Activity()];
  const panel = new PatchPanel(workbench);
  const blanks = new Blanks(family, writer, names, showPatch);
  const pickers = members.choices.map(([variable, choice]) => picker(variable, choice));
  const more = button("Load more choices", () => loadMore().then(showProof), "link");

  // The members run through every class and property for each individual, so fixing those brings the rest in reach.
  const kinds = new Set(members.choices.map(([, { kind }]) => kind));
  const keep = () =>
    workbench.restrict("abducible", () => predicatesOf(members.facts).map((term) => names.short(term)));
  const narrow =
    kinds.has("individual") &&
    kinds.size > 1 &&
    button("Ask again with only the picked classes and properties", keep, "link");
  const reach = h("div.reach", more, narrow);

  function picker(variable, { kind, count }) {
    const title = h("span");
    const select = h("select", {
      onchange() {
        members.pick(variable, select.value);
        showChoices();
        showPatch();
        showProof();
      },
    });
    const refresh = () => {
      const values = members.valuesOf(variable).map((term) => [term, names.label(term)]);
      // The likeliest stay on top, and the rest can be found by name.
      const rest = values.splice(family.choices[variable].sample.length);
      values.push(...rest.sort(([, a], [, b]) => a.localeCompare(b, "en", { numeric: true })));
      if (select.length !== values.length)
        replace(
          select,
          values.map(([value, label]) => h("option", { value }, label)),
        );
      select.value = members.picked[variable];
      const among =
        values.length < count
          ? `${number(values.length)} of ${number(count)} listed`
          : `one of ${number(values.length)}`;
      replace(title, `Pick the ${kind} (${among})`);
    };
    return { element: h("label.field", title, select), refresh };
  }

  function showChoices() {
    for (const { refresh } of pickers) refresh();
    reach.hidden = !members.hasMore;
  }

  async function loadMore() {
    await loading.run("Listing the choices", (signal) => members.loadMore(signal));
    showChoices();
  }

  async function showProof() {
    const outcome = await proving.run("Proving it", async (signal) => ({ proof: await members.proof(signal) }));
    if (outcome) showMember(outcome.proof);
    showChoices();
  }

  async function showPatch() {
    panel.show(null);
    const patch = await checking.run("Checking", async (signal) => {
      const terms = await blanks.read(signal);
      return terms && patchOf({ insert: filledIn(members.facts, terms) }, names.prefixes, inquiry.origin);
    });
    if (patch) panel.show(patch);
  }

  const ban = (term) => workbench.restrict("exclude", (others) => [...others, names.short(term)]);
  const bans = predicatesOf(family.facts)
    .filter((term) => !(term in (family.choices ?? {})))
    .map((term) => button(`Never suggest “${names.label(term)}”`, () => ban(term), "link"));
  const coupling =
    !members.areFree &&
    pickers.length > 1 &&
    h("p.muted", "These depend on each other, so picking one may move another.");

  showChoices();
  showPatch();
  if (pickers.length && members.hasMore) loadMore();
  const fields = [pickers.map(({ element }) => element), blanks.elements].flat();
  return h(
    "div.workings",
    h("section", h("h4", "Why it works"), proving.element, evidence),
    h(
      "section",
      h("h4", "Make the change"),
      fields.length && h("div.fields", fields),
      pickers.length && [coupling, reach, loading.element],
      checking.element,
      panel.element,
      panel.apply && h("div.bar", panel.apply),
    ),
    bans.length && h("div.bar", h("span.muted", "Not what you want?"), bans),
  );
}
