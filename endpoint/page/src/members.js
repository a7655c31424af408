// The members of a family, read a page at a time. Only a real member can be the picked one.

const FIRST_PAGE = 500;
const LARGEST_PAGE = 20_000;

export class Members {
  #family;
  #ask;
  #known;
  #loaded = 0;
  #isExhausted = false;
  #lacksPicked = false;
  #values;

  /** `ask(options, signal)` asks the family's own question again, with further options. */
  constructor(family, ask) {
    this.#family = family;
    this.#ask = (options, signal) => ask({ family: family.id, findings: false, relax: false, ...options }, signal);
    this.choices = Object.entries(family.choices ?? {});
    this.picked = family.example ?? {};
    this.#known = [this.picked];
    // Where every combination is a member, a value that was seen once goes with any others.
    this.areFree = family.count === this.choices.reduce((product, [, { count }]) => product * count, 1);
    const seen = ([variable, { sample }]) => [variable, new Set(this.areFree ? sample : [this.picked[variable]])];
    this.#values = new Map(this.choices.map(seen));
  }

  valuesOf(variable) {
    return [...this.#values.get(variable)];
  }

  get hasMore() {
    if (this.#isExhausted) return false;
    if (this.#lacksPicked) return true;
    return !this.areFree || this.choices.some(([variable, { count }]) => this.#values.get(variable).size < count);
  }

  get facts() {
    return this.#family.facts.map((fact) => fact.map((term) => this.picked[term] ?? term));
  }

  async loadMore(signal) {
    const limit = Math.min(Math.max(FIRST_PAGE, 3 * this.#loaded), LARGEST_PAGE);
    const { explanations, complete } = await this.#ask({ offset: this.#loaded, limit, proofs: false }, signal);
    for (const { facts } of explanations) {
      const member = this.#bindingOf(facts);
      this.#known[this.#loaded++] = member;
      for (const [variable, values] of this.#values) values.add(member[variable]);
    }
    this.#isExhausted = complete || !explanations.length || this.#loaded === this.#family.count;
  }

  /** Where the choices depend on each other, the others move as little as they can. */
  pick(variable, value) {
    const wanted = { ...this.picked, [variable]: value };
    const nearer = (best, member) => (this.#distance(member, wanted) < this.#distance(best, wanted) ? member : best);
    this.picked = this.areFree ? wanted : this.#known.filter((member) => member[variable] === value).reduce(nearer);
  }

  /** The picked member's proof, or undefined if it lies beyond the members that have been read. */
  async proof(signal) {
    const isPicked = (member) => !this.#distance(member, this.picked);
    if (isPicked(this.#family.example ?? {})) return this.#family.proof;
    if (!this.#loaded) await this.loadMore(signal);
    const offset = this.#known.findIndex(isPicked);
    this.#lacksPicked = offset < 0;
    if (this.#lacksPicked) return undefined;
    const [entry] = (await this.#ask({ offset, limit: 1, proofs: true }, signal)).explanations;
    return entry && isPicked(this.#bindingOf(entry.facts)) ? entry.proof : undefined;
  }

  /** A member has its facts in the order of its family's. */
  #bindingOf(facts) {
    const [pattern, terms] = [this.#family.facts.flat(), facts.flat()];
    return Object.fromEntries(this.choices.map(([variable]) => [variable, terms[pattern.indexOf(variable)]]));
  }

  #distance(one, other) {
    return this.choices.filter(([variable]) => one[variable] !== other[variable]).length;
  }
}
