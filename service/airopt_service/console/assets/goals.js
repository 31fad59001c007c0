// The objectives of a request, and how they are combined.

import { field, fill, h, menu } from "./dom.js";
import { label } from "./words.js";

const MODES = [
  ["lexicographic", "In order of priority"],
  ["weighted", "As a weighted sum"],
  ["pareto", "As trade-offs, with several plans"],
];

export class Goals {
  constructor() {
    this.element = h("div.stack");
    this.reset();
  }

  reset() {
    this.edited = false;
    fill(this.element);
  }

  // What the planner has chosen here outlives another reading of the files.
  adopt(kind, request, usual) {
    Object.assign(this, { kind, given: request.objective ?? {}, hasReference: Boolean(request.reference_plan) });
    if (!this.edited) {
      this.mode = this.given.mode ?? MODES[0][0];
      this.terms = this.given.terms?.length ? structuredClone(this.given.terms) : usual.map((name) => ({ name }));
      this.keepsMatrix = Boolean(this.given.pairwise);
    }
    this.draw();
  }

  objective() {
    if (!this.edited) return this.given;
    const { pairwise, normalize, ...rest } = this.given;
    const inOrder = this.mode === MODES[0][0];
    return {
      ...rest,
      mode: this.mode,
      terms: this.terms.map(({ name, weight }) => (inOrder ? { name } : { name, weight })),
      ...(this.mode === "weighted" && { normalize }),
      ...(this.keepsMatrix && !inOrder && { pairwise }),
    };
  }

  // A matrix of comparisons fits only the terms that it came with.
  setTerms(terms) {
    Object.assign(this, { terms, edited: true, keepsMatrix: false });
    this.draw();
    if (!this.element.contains(document.activeElement)) this.element.querySelector("select").focus();
  }

  draw() {
    const named = new Set(this.terms.map((term) => term.name));
    const others = this.kind.objectives.filter((each) => !named.has(each.name));
    const offered = others.filter((each) => this.hasReference || !each.needs_reference);
    const first = others.filter((each) => each.work_undone && !named.has(each.priced_in)).map((each) => label(each.name));
    const choices = [["", "Add an objective…"], ...offered.map((each) => [each.name, `${label(each.name)}: ${each.description}`])];
    // Arrow keys change a closed menu, so it takes a button to add what it shows.
    const next = menu(choices, "", () => {}, { "aria-label": "Objective to add", "data-key": "next" });
    const add = () => next.value && this.setTerms([...this.terms, { name: next.value }]);
    const setMode = (mode) => {
      Object.assign(this, { mode, edited: true });
      this.draw();
    };
    fill(
      this.element,
      h("ol.terms", this.terms.map((term, position) => this.row(term, position))),
      first.length > 0 && h("small", `Kept as low as can be before these: ${first.join(", ").toLowerCase()}.`),
      this.keepsMatrix && h("small", "The weights come from the files' pairwise comparisons."),
      offered.length > 0 && h("div.line.adding", next, h("button", { type: "button", "data-key": "add", onclick: add }, "Add")),
      this.terms.length > 1 || this.mode !== MODES[0][0] ? field("Combine them", menu(MODES, this.mode, setMode, { "data-key": "mode" })) : null,
    );
  }

  row(term, position) {
    const { terms } = this;
    const about = this.kind.objectives.find((each) => each.name === term.name) ?? {};
    const name = label(term.name);
    const tool = (sign, says, usable, changed) => h(
      "button.quiet",
      { type: "button", title: says, "aria-label": says, "data-key": says, disabled: !usable, onclick: () => this.setTerms(changed()) },
      sign,
    );
    const weight = h("input.weight", {
      type: "number", min: 0, step: "any", required: true, value: term.weight ?? 1, "aria-label": `Weight of ${name}`,
      oninput: ({ target }) => {
        term.weight = target.valueAsNumber;
        this.edited = true;
      },
    });
    return h(
      "li",
      h("div", h("strong", name), h("small", `${about.description ?? ""} ${about.sense === "max" ? "More" : "Less"} is better.`)),
      this.mode === MODES[0][0]
        ? tool("↑", `Move ${name} up`, position > 0, () => terms.toSpliced(position - 1, 2, term, terms[position - 1]))
        : !this.keepsMatrix && [h("small", { ariaHidden: true }, "Weight"), weight],
      tool("✕", `Remove ${name}`, terms.length > 1, () => terms.toSpliced(position, 1)),
    );
  }
}
