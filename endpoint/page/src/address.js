// The question in the page's address. It is in the fragment, which no server logs and no request line limits.

const VIEWS = ["why", "explore", "status"];
const LISTS = ["abducible", "exclude", "domain"];
const FLAGS = ["nontrivial", "relax"];
const WORDS = ["mode", "minimal", "max_size", "timeout"];

/** Null if the address holds no question. */
export function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  if (!fields.has("query")) return null;
  const given = (names, read) => names.filter((name) => fields.has(name)).map((name) => [name, read(name)]);
  const tuple = (name) => Object.fromEntries(fields.getAll(name).map((binding) => binding.split(/=(.*)/s, 2)));
  return {
    view: VIEWS.find((view) => view === fields.get("view")) ?? "why",
    query: fields.get("query"),
    answer: tuple("answer"),
    row: tuple("row"),
    reasoning: fields.get("reasoning") !== "false",
    options: Object.fromEntries([
      ...given(LISTS, (name) => fields.getAll(name)),
      ...given(FLAGS, (name) => fields.get(name) === "true"),
      ...given(WORDS, (name) => fields.get(name)),
    ]),
    explore: { specialize: fields.getAll("specialize"), generalize: fields.getAll("generalize"), at: fields.get("at") },
  };
}

export function writeAddress({ view, query, answer, row, reasoning, options, explore }) {
  const bindings = (tuple) => Object.entries(tuple).map((binding) => binding.join("="));
  const members = Object.entries({
    view,
    query,
    answer: bindings(answer),
    row: bindings(row),
    reasoning,
    ...options,
    ...explore,
  });
  const fields = members.flatMap(([name, value]) => [value ?? []].flat().map((item) => [name, item]));
  const fragment = `#${new URLSearchParams(fields)}`;
  if (fragment !== location.hash) history[location.hash ? "pushState" : "replaceState"](null, "", fragment);
}
