// The files that a planner has chosen. Nothing here is lost when the service refuses them.

import { call } from "./api.js";
import { action, fill, h, isolated, menu, save } from "./dom.js";

export class Sources {
  constructor(changed, replaced) {
    Object.assign(this, { changed, replaced, files: [], plan: null, example: null });
    this.list = h("ul.files");
    this.examples = h("div.examples");
    this.ownPlan = h("div.own-plan");
    this.trouble = h("div");
    const input = picker({ multiple: true, "aria-label": "Choose files" }, (files) => this.add(files));
    this.zone = h(
      "label.drop",
      input,
      h("strong", "Drop files here, or ", h("u", "choose them")),
      h("small", "A workbook, CSV files or their zip, an SSIM schedule, JSON, a column map"),
    );
    this.zone.ondragenter = () => this.zone.classList.add("over");
    this.zone.ondragleave = () => this.zone.classList.remove("over");
    this.element = h("div.stack", this.zone, this.list, this.examples, this.trouble, this.ownPlan);
  }

  setKind(kind) {
    this.kind = kind;
    // An example belongs to its kind. A planner's own files may only have been given the wrong one.
    this.files = this.files.filter((file) => file !== this.example);
    this.drawExamples(kind.examples[0]?.name);
    this.draw();
  }

  drop({ target, dataTransfer: { files } }) {
    this.zone.classList.remove("over");
    if (this.ownPlan.contains(target)) this.choose(this.files, files[0]);
    else this.add([...files]);
  }

  // A file takes the place of one with its name, so a corrected file is simply dropped again.
  add(files) {
    const names = new Set(files.map((file) => file.name));
    const onlyMaps = files.every((file) => file.name.endsWith(".toml"));
    const kept = this.files.filter((file) => !names.has(file.name) && (onlyMaps || file !== this.example));
    this.choose([...kept, ...files], this.plan);
  }

  // A whole request takes the place of all else, and gives way to the next files that are dropped.
  startFrom(request, plan) {
    this.replaced();
    this.example = request;
    this.choose([request], plan);
  }

  choose(files, plan) {
    Object.assign(this, { files, plan });
    this.draw();
    this.changed();
  }

  form() {
    const form = new FormData();
    for (const file of this.files) form.append("files", file);
    if (this.plan) form.append("reference_plan", this.plan);
    return form;
  }

  draw() {
    const without = (file) => () => {
      this.choose(this.files.filter((each) => each !== file), this.plan);
      this.zone.control.focus();
    };
    fill(this.list, this.files.map((file) => chip(file, without(file))));
    const input = picker({ "data-key": "plan" }, ([file]) => this.choose(this.files, file));
    fill(
      this.ownPlan,
      h("label.button", input, this.plan ? "Choose another plan" : "Add your own plan"),
      this.plan
        ? h("ul.files", chip(this.plan, () => this.choose(this.files, null)))
        : h("small", "Optional: have it checked, and see what the new plan changes."),
    );
  }

  drawExamples(name) {
    const { kind, trouble } = this;
    if (!name) return fill(this.examples);
    const path = `v1/${kind.name}/examples/${name}`;
    const fetched = async (query) => (await call(path, { query })).blob();
    const choices = kind.examples.map((each) => [each.name, each.name]);
    fill(
      this.examples,
      h(
        "div.line",
        h("label.line.hint", "Example", menu(choices, name, (other) => this.drawExamples(other), { "data-key": "example" })),
        action("button", "Use this example", trouble, async () => {
          const file = new File([await fetched()], `${name}.json`);
          if (kind === this.kind) this.startFrom(file, null);
        }),
        action("button", "As a template", trouble, async () => {
          save(await fetched({ format: "xlsx" }), `${kind.name}-${name}.xlsx`);
        }),
        action("button", "Blank form", trouble, async () => {
          save(await (await call(`v1/${kind.name}/template`)).blob(), `${kind.name}-blank.xlsx`);
        }),
      ),
      h("small", kind.examples.find((each) => each.name === name).description),
    );
  }
}

function picker(properties, chosen) {
  const onchange = ({ target }) => {
    const files = [...target.files];
    target.value = ""; // or the same file, once corrected, could not be chosen again
    if (files.length) chosen(files);
  };
  return h("input.unseen", { type: "file", onchange, ...properties });
}

function chip(file, remove) {
  const size = `${Math.ceil(file.size / 1000).toLocaleString("en")} kB`;
  const cross = h("button.quiet", { type: "button", "aria-label": `Remove ${file.name}`, onclick: remove }, "✕");
  return h("li", isolated(file.name), h("small", size), cross);
}
