// The service's public HTTP routes. Addresses are relative, so that the page also works under a path prefix.

import { askForToken } from "./dialog.js";
import { fromBinding } from "./terms.js";

const RESULTS = "application/sparql-results+json";
const MOST_MEGABYTES = 30;
const REMARKS = ["Sparql-Abduct-Warning", "Sparql-Abduct-Incomplete"];

export class Problem extends Error {
  constructor({ detail, status, line, column, fixes = [] }) {
    super(detail);
    Object.assign(this, { status, line, column, fixes });
  }
}

export const whyNot = (question, signal) => postJson("why-not", question, signal);
export const why = (question, signal) => postJson("why", question, signal);
export const audit = (question, signal) => postJson("audit", question, signal);
export const workList = async (question, signal) =>
  (await send("audit", { ...json(question), accept: "text/csv", signal })).text();
export const explore = (question, signal) => postJson("explore", question, signal);
export const status = async (signal) => (await send("status", { signal })).json();
export const questions = async (signal) => (await (await send("questions", { signal })).json()).questions;
export const rewrite = async (query, signal) =>
  (await send("rewrite", { ...form({ query }), accept: "text/plain", signal })).text();
export const terms = async (fields, signal) => (await send(`terms?${new URLSearchParams(fields)}`, { signal })).json();
export const update = (text) => send("sparql", { ...form({ update: text }), isChange: true });
export const command = async (action) => (await send("status", { ...form({ action }), isChange: true })).json();

/** Gives `{ names, prefixes }`: what results call each term, and the prefixes that the service has for them. */
export function names(term, prefixes, signal) {
  const isUsed = ([prefix, iri]) =>
    iri && term.some((each) => each.startsWith(iri, 1) || each.startsWith(`${prefix}:`));
  const prefix = Object.entries(prefixes)
    .filter(isUsed)
    .map((entry) => entry.join("="));
  return postJson("names", { term, prefix }, signal);
}

/** The store's own answer to an ASK. */
export const ask = async (text, signal) => (await query(text, false, signal)).boolean;

/** Gives `{ variables, rows, bindingOf }`, `{ boolean }`, or the `{ text }` of a graph, each with the service's `remarks`. */
export async function query(text, reasoning, signal) {
  const accept = `${RESULTS}, text/turtle;q=0.9`;
  const response = await send("sparql", { ...form({ query: text, reasoning }), accept, signal }).catch((problem) =>
    located(problem, text, signal),
  );
  const body = await bounded(response);
  const remarks = REMARKS.flatMap((name) => response.headers.get(name) ?? []).map(percentDecoded);
  return { ...(response.headers.get("Content-Type")?.includes("json") ? readResults(body) : { text: body }), remarks };
}

/** A percent sign that starts no character stays as it is. */
const percentDecoded = (text) => new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get("");

function readResults(body) {
  const { head, results, boolean } = JSON.parse(body);
  if (!results) return { boolean };
  // Virtuoso can answer an ASK with a table.
  if (head.vars[0] === "__ASK_RETVAL")
    return { boolean: results.bindings.some((row) => row.__ASK_RETVAL.value !== "0") };
  const row = (binding) => Object.fromEntries(Object.entries(binding).map(([name, term]) => [name, fromBinding(term)]));
  const bindingOf = new Map(results.bindings.map((binding) => [row(binding), binding]));
  return { variables: head.vars, rows: [...bindingOf.keys()], bindingOf };
}

/** A store refuses a query in words of its own. The service's parser can name the line. */
async function located(problem, text, signal) {
  if (problem.status !== 400 || problem.line) throw problem;
  const parsed = await send("rewrite", { ...form({ query: text }), accept: "*/*", signal }).catch((second) => second);
  throw parsed.status === 400 && parsed.line ? parsed : problem;
}

async function bounded(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    text += piece.value;
    if (text.length > MOST_MEGABYTES * 1e6) {
      await reader.cancel();
      throw new Problem({ detail: `The result is over ${MOST_MEGABYTES} MB, too much for this page. Add a LIMIT.` });
    }
  }
  return text;
}

const form = (fields) => ({ method: "POST", body: new URLSearchParams(fields) });

const json = (members) => ({ method: "POST", body: JSON.stringify(members), type: "application/json" });

const postJson = async (route, members, signal) => (await send(route, { ...json(members), signal })).json();

const tokens = {};

async function send(route, { accept = "application/json", type, isChange = false, ...request }) {
  const purpose = isChange ? "update" : "read";
  for (;;) {
    const token = tokens[purpose];
    const headers = {
      Accept: accept,
      ...(type && { "Content-Type": type }),
      ...(token && { Authorization: `Bearer ${token}` }),
    };
    const response = await fetch(route, { ...request, headers }).catch(() => {
      throw new Problem({ detail: "The service did not reply. Check that it is running, and try again." });
    });
    if (response.ok) return response;
    if (response.status === 401 || (isChange && response.status === 403)) delete tokens[purpose];
    if (response.status === 401) {
      const need = isChange ? "A change needs the update token" : "This service needs a token";
      tokens[purpose] = await askForToken(token ? "That token was refused" : need);
      if (tokens[purpose]) continue;
    }
    throw await problemOf(response);
  }
}

async function problemOf(response) {
  if (response.headers.get("Content-Type")?.includes("problem+json")) return new Problem(await response.json());
  const words = (await response.text()).trim().slice(0, 2000);
  return new Problem({ status: response.status, detail: `The request was refused (${response.status}): ${words}` });
}
