// The individuals that fail just one part of the query, grouped by that part.

import { Activity } from "./activity.js";
import { cell } from "./cell.js";
import { button, h, replace } from "./dom.js";
import { download } from "./download.js";
import { withCode } from "./findings.js";
import { PLAUSIBLE, likelihoodBadge } from "./fix.js";
import * as service from "./service.js";
import { counted, number } from "./words.js";

const FIRST_MEMBERS = 5;
const MORE_MEMBERS = 25;
const GAPS_SHOWN = 3;
// Nobody asked for the first look, so it must not keep the service for long.
const FIRST_SECONDS = 10;

export class NearMisses {
  #activity = new Activity();
  #body = h("div");
  #link;
  #workbench;

  /** `link` is the place beside the Run button that says how many there are. */
  constructor(element, link, workbench) {
    this.#link = link;
    this.#workbench = workbench;
    element.append(this.#activity.element, this.#body);
  }

  clear() {
    this.#activity.clear();
    replace(this.#body);
    replace(this.#link);
  }

  async show(query, options = { timeout: FIRST_SECONDS }) {
    this.clear();
    const names = this.#workbench.vocabulary.names(query);
    const asked = { query, other_classes: false };
    const ask = async (further, signal) => {
      const audit = await service.audit({ ...asked, ...further }, signal);
      await names.load(
        audit.gaps.map(({ members }) => members.map(({ answer }) => answer)),
        signal,
      );
      return audit;
    };
    const audit = await this.#activity.run("Looking for near misses", (signal) =>
      // The rows are what was asked for, so this is a remark and no error.
      ask({ limit: FIRST_MEMBERS, ...options }, signal).catch((problem) => ({ gaps: [], incomplete: [problem] })),
    );
    if (audit) this.#show(audit, { asked, names, ask });
  }

  #show({ gaps, incomplete }, inquiry) {
    const cards = (some) => some.map((gap) => this.#card(gap, inquiry));
    // A part that most peers fail is what the query selects by, and seldom a fault.
    const shown = gaps.filter((gap, place) => place < GAPS_SHOWN && (!place || gap.peers_pass > 0.5));
    const rest = gaps.filter((gap) => !shown.includes(gap));
    const doubts = incomplete.filter(({ reason }) => !["limit", "ontology"].includes(reason));
    const isLate = doubts.some(({ reason, status }) => reason === "timeout" || status === 504);
    const listing = new Activity();
    const list = async () => {
      const text = await listing.run("Listing them all", (signal) => service.workList(inquiry.asked, signal));
      if (text) download("near-misses.csv", "text/csv", text);
    };
    const heading = h("h2", { tabindex: -1 }, gaps.length || doubts.length ? "Near misses" : "No near misses");
    replace(
      this.#body,
      h(
        "header.bar",
        heading,
        gaps.length && h("span.muted", "Each fails just one part of the query."),
        gaps.length && h("div.tools.end", button("Download work list", list)),
      ),
      listing.element,
      cards(shown),
      rest.length && h("details.aside", h("summary", `${counted(rest.length, "more part")} of the query`), cards(rest)),
      doubts.map(({ message }) => h("p.muted.remark", withCode(message))),
      isLate && button("Look for longer", () => this.show(inquiry.asked.query, {}), "link"),
    );
    const total = shown.reduce((sum, { count }) => sum + count, 0);
    const go = () => {
      heading.focus({ preventScroll: true });
      this.#body.scrollIntoView();
    };
    replace(this.#link, total && button(counted(total, "near miss"), go, "link"));
  }

  #card({ message, pattern, count, members }, { names, ask }) {
    const [list, end, activity] = [h("ul.members"), h("div.bar"), new Activity()];
    const item = ({ answer, fix, display }) =>
      h(
        "li",
        button("Why not?", () => this.#workbench.explainAbsence(answer, names), "link"),
        h(
          "span",
          Object.values(answer).map((term) => cell(term, names)),
        ),
        h(
          "span.best-fix",
          fix?.confidence >= PLAUSIBLE && [h("span", withCode(fix.message)), likelihoodBadge(fix, display)],
        ),
      );
    function append(some) {
      const items = some.map(item);
      list.append(...items);
      const left = count - list.children.length;
      replace(end, some.length && left > 0 && button(`Show more (${number(left)} left)`, more, "link"));
      return items;
    }
    async function more() {
      const further = { offset: list.children.length, limit: MORE_MEMBERS };
      const audit = await activity.run("Looking for more", (signal) => ask(further, signal));
      const same = audit?.gaps.find((gap) => gap.pattern === pattern);
      if (audit)
        append(same?.members ?? [])[0]
          ?.querySelector("button")
          .focus();
    }
    append(members);
    return h("article.card.gap", h("h3", withCode(message)), h("code.muted", pattern), list, activity.element, end);
  }
}
