// The page on which a job is set up: a kind, files, what was read, and objectives.

import { call, read, Refusal } from "./api.js";
import { action, field, fill, h, reportFrame, save } from "./dom.js";
import { Goals } from "./goals.js";
import { Reading } from "./reading.js";
import { Sources } from "./sources.js";
import { label, stem } from "./words.js";

const MOST_NAME_CHARACTERS = 100;

export class Draft {
  title = "New plan";

  constructor(catalog) {
    this.catalog = catalog;
    this.sources = new Sources(() => this.readFiles(), () => this.startAfresh());
    this.reading = new Reading(() => this.readFiles());
    this.goals = new Goals();
    this.typed = new Set();
    const oninput = ({ target }) => this.typed.add(target);
    this.name = h("input", { maxLength: MOST_NAME_CHARACTERS, dir: "auto", oninput });
    this.seconds = h("input", { type: "number", min: 0.1, max: catalog.max_time_limit_seconds, step: "any", required: true, oninput });
    this.trouble = h("div");
    this.checked = h("div.checked");
    this.solveButton = action("button.primary", "Solve", this.trouble, () => this.solve());
    this.checkButton = action("button", "Check my plan", this.trouble, () => this.check());
    this.form = h(
      "form.stack",
      { onsubmit: (event) => event.preventDefault(), onkeydown: (event) => this.submitOnEnter(event) },
      this.goals.element,
      h("div.fields", field("Name", this.name), field("Time limit, in seconds", this.seconds)),
      this.trouble,
      h("div.line", this.solveButton, this.checkButton),
    );
    this.waiting = h("p.hint", "Objectives and a time limit can be chosen once the files are read.");
    this.element = h(
      "div.page.draft",
      h("h1.unseen", this.title),
      step(1, "What to plan", "wide", h("div.kinds", { role: "radiogroup", ariaLabel: "Kind" }, catalog.kinds.map((kind) => this.card(kind)))),
      h("div.stack.column", step(2, "Your files", "sources", this.sources.element), step(3, "What was read", "read", this.reading.element)),
      step(4, "What matters", "goals", this.waiting, this.form),
      this.checked,
    );
    this.setKind(catalog.kinds[0]);
  }

  card(kind) {
    const radio = h("input.unseen", { type: "radio", name: "kind", value: kind.name, onchange: () => this.setKind(kind) });
    return h("label.kind", radio, h("strong", label(kind.name)), h("small", kind.summary));
  }

  setKind(kind) {
    this.kind = kind;
    for (const radio of this.element.querySelectorAll(".kind input")) radio.checked = radio.value === kind.name;
    this.goals.reset();
    this.sources.setKind(kind);
    this.readFiles();
  }

  // Starts again from an earlier job, with nothing left of what was chosen before.
  resume(kindName, request, plan) {
    this.sources.files = [];
    this.setKind(this.catalog.kinds.find((kind) => kind.name === kindName));
    this.sources.startFrom(request, plan);
  }

  startAfresh() {
    this.reading.clearOptions();
    this.goals.reset();
    this.typed.clear();
  }

  upload() {
    const body = this.sources.form();
    this.reading.addOptionsTo(body);
    return { method: "POST", body };
  }

  async readFiles() {
    this.turn?.abort();
    const { signal } = (this.turn = new AbortController());
    const { kind, reading, sources } = this;
    this.setRequest(null);
    if (!sources.files.length) {
      return reading.showNothing(kind);
    }
    reading.showBusy(kind);
    try {
      await requireReadable([...sources.files, sources.plan]);
      const request = await read(`v1/${kind.name}/import`, { ...this.upload(), signal });
      const outline = await read(`v1/${kind.name}/outline`, { json: request, signal });
      reading.showRead(request, outline);
      this.goals.adopt(kind, request, outline.default_objectives);
      this.suggest(this.name, [...stem(sources.files[0].name)].slice(0, MOST_NAME_CHARACTERS).join(""));
      this.suggest(this.seconds, Math.min(outline.time_limit_seconds, this.catalog.max_time_limit_seconds));
      this.setRequest(request);
    } catch (error) {
      if (!signal.aborted) reading.showRefusal(error, ...this.remedies(error));
    }
  }

  remedies(error) {
    const trouble = h("div");
    if (!error.faults?.length) return [action("button", "Try again", trouble, () => this.readFiles()), trouble];
    if (!error.faults.some(({ message }) => /column.map|airopt map/.test(message))) return [];
    const draftMap = async () => {
      const map = await call(`v1/${this.kind.name}/import/map`, this.upload());
      save(await map.blob(), "columns.toml");
    };
    return [action("button", "Draft a column map", trouble, draftMap), h("small", "Check its guesses, then drop it here too."), trouble];
  }

  suggest(input, value) {
    if (!this.typed.has(input)) input.value = value;
  }

  setRequest(request) {
    this.request = request;
    [this.form.hidden, this.waiting.hidden] = [!request, Boolean(request)];
    this.checkButton.hidden = !this.ownPlan;
    fill(this.trouble);
    fill(this.checked);
  }

  get ownPlan() {
    return this.request?.reference_plan ?? this.request?.initial_plan;
  }

  submitOnEnter(event) {
    if (event.key !== "Enter" || event.target.tagName !== "INPUT") return;
    event.preventDefault();
    this.solveButton.click();
  }

  async solve() {
    if (!this.form.reportValidity()) return;
    const options = { ...this.request.options, time_limit_seconds: this.seconds.valueAsNumber };
    const json = { ...this.request, objective: this.goals.objective(), options };
    const job = await read(`v1/${this.kind.name}/jobs`, { json, query: { name: this.name.value.trim() } });
    location.hash = `#/jobs/${job.id}`;
  }

  async check() {
    const { request } = this;
    const json = { problem: request.problem, plan: this.ownPlan, warnings: request.warnings };
    const name = this.sources.plan?.name.slice(0, MOST_NAME_CHARACTERS) ?? this.name.value;
    const page = await (await call(`v1/${this.kind.name}/check/report`, { json, query: { name } })).text();
    if (request !== this.request) return;
    fill(this.checked, reportFrame(page));
    this.checked.firstChild.focus();
    this.checked.scrollIntoView();
  }
}

function step(count, title, name, ...content) {
  return h(`section.card.${name}`, h("h2", h("span.count", { ariaHidden: true }, count), title), content);
}

// A browser will not read a folder, or a file that was saved again after it was chosen.
async function requireReadable(files) {
  for (const file of files.filter(Boolean)) {
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Refusal(400, `${file.name} cannot be read. If it has changed, drop it again; if it is a folder, drop the files in it.`);
    });
  }
}
