// Search boxes for tables, and the plan's own table, which is drawn from the file that it offers.

const FEW_ROWS = 12;
const ROWS_AT_ONCE = 300;

// Calls `search` with a test of whether a row's text holds every word that was typed.
function addSearch(card, search, ...tools) {
  const box = labelled(html("input"), `Search ${card.querySelector("h2").textContent}`);
  Object.assign(box, { type: "search", placeholder: "Search", dir: "auto" });
  const count = Object.assign(html("span"), { role: "status" });
  box.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = search((text) => words.every((word) => text.toLowerCase().includes(word)));
    count.textContent = words.length ? `${found.toLocaleString("en")} found` : "";
  });
  card.querySelector("summary").after(html("div", "tools", box, ...tools, count));
}

function addRowSearch(card) {
  const rows = [...card.querySelectorAll("tbody tr")];
  if (rows.length <= FEW_ROWS || card.id === "comparison") return;
  addSearch(card, (matches) => {
    for (const row of rows) row.hidden = !matches([...row.cells].map((cell) => cell.textContent).join(" "));
    return rows.filter((row) => !row.hidden).length;
  });
}

class PlanTable {
  constructor(card) {
    this.file = dataOf(card);
    const [header, ...rows] = readCsv(this.file);
    const used = [...header.keys()].filter((column) => rows.some((row) => row[column]));
    this.header = used.map((column) => header[column].replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase()));
    this.rows = rows.map((row) => used.map((column) => readable(row[column])));
    this.area = card.querySelector(".rows");
    this.name = [document.body.dataset.file.replace(/\.\w{2,4}$/, ""), "plan", card.dataset.rank].filter(Boolean).join("-");
    card.querySelector(".note").textContent = `${rows.length.toLocaleString("en")} rows, to search or download`;
    const search = (matches) => this.draw(this.rows.filter((row) => matches(row.join(" "))));
    addSearch(card, search, button("Download CSV", "Download CSV", () => this.download()));
    this.draw(this.rows);
    addEventListener("beforeprint", () => card.open && this.draw(this.found, Infinity));
  }

  draw(rows, most = ROWS_AT_ONCE) {
    this.found = rows;
    const line = (row) => html("tr", "", ...row.map((text) => html("td", text.length > 40 ? "long" : "", isolate(text))));
    const head = html("thead", "", html("tr", "", ...this.header.map((text) => html("th", "", text))));
    const body = html("tbody");
    fill(body, rows.slice(0, most).map(line));
    const label = `Show more (${(rows.length - most).toLocaleString("en")} left)`;
    const more = html("div", "tools foot", button(label, label, () => this.draw(rows, most * 4)));
    fill(this.area, [html("table", "", head, body), ...(rows.length > most ? [more] : [])]);
    return rows.length;
  }

  download() {
    // Without the byte-order mark, Excel reads the local code page.
    const href = URL.createObjectURL(new Blob(["\ufeff", this.file], { type: "text/csv" }));
    Object.assign(html("a"), { href, download: `${this.name}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
}

function readCsv(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r?\n)/g)) {
    rows.at(-1).push(plain ?? quoted.replaceAll('""', '"'));
    if (end !== ",") rows.push([]);
  }
  return rows.slice(0, -1);
}

// Without the offset of a time, and without the quote that keeps a cell from being a formula.
function readable(cell) {
  return cell.replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d)([+-]\d\d:\d\d)?$/, "$1 $2").replace(/^'(?=[=+@-])/, "");
}
