// What the service made of the files: its tables and warnings, or its faults by row, with the
// options that would settle them.

import { importOptions } from "./api.js";
import { field, fill, h, isolated, menu, notice, table } from "./dom.js";
import { counted, label, number } from "./words.js";

// How the readers begin a message about a place, and how they name an option.
const PLACE = /^(.+?)(?:, sheet '(.*?)')?, (?:row|line) (\d+)(?:, columns? ([^:]+))?: (.*)$/s;
const OPTION = /the option (\w+) \(--/gi;
const FLAG = / \(--[\w-]+\)/g;
const SPELT_OUT = {
  dmy: "Day, month, year",
  mdy: "Month, day, year",
  ymd: "Year, month, day",
  point: "Point: 1,234.5",
  comma: "Comma: 1.234,5",
  utc: "UTC",
  local: "Each airport's own",
  timezone: "The problem's time zone",
  hhmm: "Hours and minutes",
};
const PREVIEW_ROWS = 5;
const FEW_WARNINGS = 4;

export class Reading {
  constructor(changed) {
    Object.assign(this, { changed, options: {}, asked: new Set() });
    this.result = h("div.stack", { "aria-live": "polite" });
    this.questions = h("div.fields");
    this.others = h("div.fields");
    const ontoggle = () => this.more.open && this.drawOptions();
    this.more = h("details", { ontoggle }, h("summary", "How to read the files"), this.others);
    this.element = h("div.stack", this.result, this.questions, this.more);
  }

  addOptionsTo(form) {
    for (const [name, text] of Object.entries(this.options)) {
      for (const value of text.split("\n").map((line) => line.trim()).filter(Boolean)) form.append(name, value);
    }
  }

  clearOptions() {
    this.options = {};
    for (const label of this.controls?.values() ?? []) label.control.value = "";
  }

  showNothing(kind) {
    this.kind = kind;
    fill(this.result, h("p.hint", "What is read from your files appears here, before anything is solved."));
    this.ask([]);
  }

  showBusy(kind) {
    this.kind = kind;
    fill(this.result, h("p.hint.working", "Reading…"));
  }

  showRead(request, { tables, warnings }) {
    const { timezone } = request.problem;
    const zone = timezone && h("small", "Times are in ", isolated(timezone), ".");
    fill(this.result, previews(request.problem, tables), zone, warningsOf(warnings));
    this.ask(warnings);
  }

  showRefusal(error, ...remedies) {
    const faults = error.faults ?? [];
    fill(this.result, faults.length ? faultsOf(faults) : notice(error), h("div.line", remedies));
    this.ask(faults);
    this.result.scrollIntoView({ block: "nearest" });
  }

  // An option that a message names, or that has a value, is shown unfolded.
  ask(notes) {
    const named = notes.flatMap(({ message }) => [...message.matchAll(OPTION)].map((match) => match[1]));
    this.asked = new Set([...named, ...Object.keys(this.options).filter((name) => this.options[name])]);
    if (this.asked.size || this.more.open) this.drawOptions();
    else fill(this.questions);
  }

  // Each control is made once and then only moved, so what is being typed in one is never lost.
  async drawOptions() {
    try {
      const options = await importOptions(this.kind.name);
      this.controls ??= new Map(options.map((option) => [option.name, this.control(option)]));
    } catch (error) {
      return fill(this.others, notice(error));
    }
    const focused = this.element.contains(document.activeElement) && document.activeElement;
    const controls = (asked) => [...this.controls].filter(([name]) => this.asked.has(name) === asked).map(([, each]) => each);
    for (const [parent, wanted] of [[this.questions, controls(true)], [this.others, controls(false)]]) {
      const same = wanted.length === parent.children.length && wanted.every((each) => each.parentNode === parent);
      if (!same) parent.replaceChildren(...wanted);
    }
    if (focused) focused.focus();
  }

  control({ name, description = "", type, format, enum: choices }) {
    const choose = (value) => {
      this.options[name] = value;
      this.changed();
    };
    const onchange = ({ target }) => choose(target.value);
    let control = h("input", { onchange, type: format === "date" ? "date" : type === "integer" ? "number" : "text" });
    if (type === "array") control = h("textarea", { onchange, rows: 2, placeholder: "One on each line" });
    if (choices) control = menu([["", "Not said"], ...choices.map((each) => [each, SPELT_OUT[each] ?? label(each)])], "", choose);
    return field(label(name), control, description.replaceAll("`", ""));
  }
}

function faultsOf(faults) {
  const rows = faults.map(({ message, pointer }) => {
    const text = message.replace(FLAG, "");
    const [, file, sheet, row, column, cause] = PLACE.exec(text) ?? [];
    if (!file) return h("tr", h("td", { colSpan: 4 }, isolated(text), pointer && h("small", ` ${pointer}`)));
    const cells = [[file, sheet].filter(Boolean).join(" › "), row, column ?? "", cause];
    return h("tr", cells.map((cell) => h("td", isolated(cell))));
  });
  const placed = faults.some(({ message }) => PLACE.test(message));
  return h(
    "div.notice.bad.faults",
    h("h3", `${counted(faults.length, "fault")} in the files`),
    h("p", "Correct a file and drop it again, or answer any question below."),
    table(placed ? ["File", "Row", "Column", "Fault"] : [], rows),
  );
}

function warningsOf(warnings) {
  if (!warnings.length) return null;
  const list = (notes) => h("ul", notes.map(({ message }) => h("li", isolated(message.replace(FLAG, "")))));
  const rest = warnings.slice(FEW_WARNINGS);
  return h(
    "div.notice.warnings",
    h("h3", counted(warnings.length, "warning")),
    list(warnings.slice(0, FEW_WARNINGS)),
    rest.length > 0 && h("details", h("summary", `${rest.length} more`), list(rest)),
  );
}

// A tile for each table. Choosing one shows its first rows, as they were understood.
function previews(problem, tables) {
  const [tiles, rows] = [h("div.tiles"), h("div")];
  const draw = (chosen) => {
    fill(tiles, tables.map(({ name, rows: count }) => h(
      "button.tile",
      { type: "button", "data-key": name, ariaPressed: name === chosen, onclick: () => draw(name) },
      `${label(name)} `,
      h("strong", number(count)),
    )));
    fill(rows, firstRows(problem[chosen] ?? []));
  };
  const records = tables.filter(({ name }) => !Array.isArray(problem[name]?.[0]));
  draw(records.reduce((most, each) => (each.rows > most.rows ? each : most), { rows: 0 }).name);
  return [tiles, rows];
}

function firstRows(all) {
  const rows = all.slice(0, PREVIEW_ROWS).map((row) => (typeof row === "object" ? row : { value: row }));
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))].slice(0, 12);
  const line = (row) => h("tr", columns.map((column) => h("td", isolated(cell(row[column])))));
  const preview = table(Array.isArray(rows[0]) ? [] : columns.map(label), rows.map(line));
  preview.classList.add("preview");
  return preview;
}

function cell(value) {
  if (value === null || value === undefined) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.slice(0, 20).map(cell).join(", ");
  if (typeof value === "object") return cell(Object.entries(value).slice(0, 20).map(([name, each]) => `${name} ${cell(each)}`));
  return `${value}`.replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(:00)?/, "$1 $2");
}
