// Earlier jobs: found by name, and chosen in pairs to compare.

import { read } from "./api.js";
import { action, fill, h, isolated, menu, notice, table } from "./dom.js";
import { counted, hasEnded, hasPlan, label, moment, nameOf, number, stateOf } from "./words.js";

const TYPING_MILLISECONDS = 250;
const REFRESH_MILLISECONDS = 2000;
const PAGE_JOBS = 50;

export class JobList {
  title = "Jobs";

  constructor(catalog, signal) {
    Object.assign(this, { signal, kind: "", jobs: [], chosen: new Map() });
    this.search = h("input", { type: "search", placeholder: "Find by name", ariaLabel: "Find by name", dir: "auto", maxLength: 100 });
    this.search.oninput = () => this.loadAfter(TYPING_MILLISECONDS);
    const kinds = [["", "Every kind"], ...catalog.kinds.map(({ name }) => [name, label(name)])];
    const setKind = (kind) => {
      this.kind = kind;
      this.load();
    };
    this.hint = h("small", { role: "status" });
    this.compare = h("button.primary", { type: "button", onclick: () => this.openComparison() }, "Compare");
    this.trouble = h("div");
    this.list = h("div.stack");
    const filters = h("div.line", h("h1", this.title), this.search, menu(kinds, "", setKind, { ariaLabel: "Kind" }));
    this.element = h("div.page.jobs", h("div.bar", filters, h("div.line", this.hint, this.compare)), this.trouble, this.list);
    this.drawChoice();
    this.load();
  }

  loadAfter(milliseconds) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.load(), milliseconds);
  }

  async load(cursor) {
    clearTimeout(this.timer);
    const turn = (this.turn = {});
    const query = { details: true, search: this.search.value.trim(), kind: this.kind, limit: PAGE_JOBS, cursor };
    try {
      const page = await read("v1/jobs", { query, signal: this.signal });
      if (turn !== this.turn) return;
      this.jobs = [...(cursor ? this.jobs : []), ...page.jobs];
      // A search looks through only so many jobs at a time, and may find none among them.
      if (!page.jobs.length && page.next_cursor) return this.load(page.next_cursor);
      fill(this.trouble);
      this.draw(page.next_cursor);
      if (!cursor && !this.jobs.every(hasEnded)) this.loadAfter(REFRESH_MILLISECONDS);
    } catch (error) {
      if (this.signal.aborted) return;
      fill(this.trouble, notice(error));
      if (error.passing) this.loadAfter(REFRESH_MILLISECONDS);
    }
  }

  draw(cursor) {
    const filtered = this.search.value.trim() || this.kind;
    const none = filtered ? "No job matches." : ["There are no jobs yet. ", h("a", { href: "#/" }, "Make a plan.")];
    const headings = [h("span.unseen", "Compare"), "Name", "Kind", "State", "Result", "Submitted"];
    fill(
      this.list,
      h("div.card", this.jobs.length ? table(headings, this.jobs.map((job) => this.row(job))) : h("p.hint", none)),
      cursor && h("p", action("button", "Show older jobs", this.trouble, () => this.load(cursor))),
    );
  }

  row(job) {
    const onchange = ({ target }) => {
      if (target.checked) this.chosen.set(job.id, job);
      else this.chosen.delete(job.id);
      this.drawChoice();
    };
    const box = { type: "checkbox", checked: this.chosen.has(job.id), disabled: !hasPlan(job), onchange };
    const [tone, state] = stateOf(job);
    return h(
      "tr",
      h("td", h("input", { ...box, ariaLabel: `Compare ${nameOf(job)}`, "data-key": `box-${job.id}` })),
      h("td", h("a", { href: `#/jobs/${job.id}`, "data-key": job.id }, isolated(nameOf(job)))),
      h("td", label(job.kind)),
      h("td", h(`span.state.${tone}`, state)),
      h("td", resultOf(job)),
      h("td", moment(job.created_at)),
    );
  }

  drawChoice() {
    const jobs = [...this.chosen.values()];
    const alike = jobs.every((job) => job.kind === jobs[0].kind);
    this.compare.disabled = jobs.length !== 2 || !alike;
    const wanted = alike ? "Tick two jobs to compare them." : "Only jobs of one kind can be compared.";
    fill(this.hint, this.compare.disabled ? wanted : jobs.map((job, index) => [index ? " and " : "", isolated(nameOf(job))]));
  }

  // The newer plan is drawn, against the older.
  openComparison() {
    const [older, newer] = [...this.chosen.values()].sort((a, b) => new Date(a.created_at) - new Date(b.created_at));
    location.hash = `#/jobs/${newer.id}/against/${older.id}`;
  }
}

function resultOf({ progress }) {
  if (progress?.front_points > 1) return counted(progress.front_points, "plan");
  return (progress?.objectives ?? []).slice(0, 3).map(({ name, value }) => `${label(name)} ${number(value)}`).join(" · ");
}
