// A Gantt chart: rows of bars, with a search box, and a choice of bar that every chart follows.

const ROW_PIXELS = 22;
const FEW_BARS = 250;
const FEW_GHOSTS = 60;
const MARKS = { changed: "Changed", broken: "Breaks a rule" };
const gantts = new Set();
let picked = null;

function pick(bar, related = bar?.[6]) {
  picked = bar && { name: bar[3], related: new Set(related) };
  for (const timeline of timelines) timeline.redraw();
}

class Gantt {
  constructor(card, data) {
    this.lines = data.rows.flatMap(([label, bars, figure, group, details, mark], index) => {
      const row = { label, bars, figure, details, mark };
      return group && group !== data.rows[index - 1]?.[3] ? [{ group, bars: [] }, row] : [row];
    });
    Object.assign(this, { card, data, elements: new Map(), bars: this.lines.flatMap((line) => line.bars) });
    this.marks = Object.keys(MARKS).filter((mark) => this.bars.some((bar) => bar[8] === mark));
    card.classList.toggle("has-marks", this.marks.length > 0);
    this.colours = new Colours(this.bars, data.colour_by);
    this.connectors = new Connectors(data.connectors, this.lines);
    const recolour = () => {
      this.drawLegend();
      this.timeline.redraw();
    };
    card.querySelector(".tools").append(...this.ghostSwitch(), ...this.colours.menu(recolour), ...this.searchBox());
    this.drawLegend();
    this.timeline = new Timeline(card, {
      axis: data.axis,
      markers: data.markers,
      corner: data.headings.map((text) => html("span", "", text)),
      height: this.lines.length * ROW_PIXELS,
      ...this.opening(),
      paint: (area) => this.paint(area),
    });
    this.timeline.content.addEventListener("click", ({ target }) => {
      const bar = [...this.elements].find(([, element]) => element === target.closest(".bar"))?.[0];
      const choosable = bar && (bar[2] === "ghost" || !BACKDROPS.has(bar[2]));
      pick(choosable && bar[3] !== picked?.name ? bar : null);
    });
    this.timeline.show(sharedView);
    this.scrollToFirstMark();
    gantts.add(this);
  }

  drawLegend() {
    const plain = new Set(this.bars.filter((bar) => !this.colours.of(bar)).map((bar) => bar[2]));
    setLegend(this.card, [
      ...this.colours.legend(),
      ...Object.entries(this.data.legend).filter(([tone]) => plain.has(tone)),
      ...this.marks.map((mark) => [mark, MARKS[mark]]),
      ...this.connectors.legend(),
    ]);
  }

  // Many ghosts would bury the plan. They then appear only for the chosen bar, until asked for.
  ghostSwitch() {
    const count = this.bars.filter((bar) => bar[2] === "ghost").length;
    this.showsGhosts = count <= FEW_GHOSTS;
    if (!count) return [];
    const box = Object.assign(html("input"), { type: "checkbox", checked: this.showsGhosts });
    box.addEventListener("change", () => {
      this.showsGhosts = box.checked;
      this.timeline.redraw();
    });
    return [html("label", "", box, "Earlier places")];
  }

  scrollToFirstMark() {
    const { scroller } = this.timeline;
    const top = ROW_PIXELS * this.lines.findIndex((line) => line.bars.some((bar) => bar[8]));
    if (top > scroller.clientHeight / 2) scroller.scrollTop = top - 3 * ROW_PIXELS;
  }

  // A few bars are best seen all at once. Many open readably, at a marker or past any stray early ones.
  opening() {
    const bars = this.bars.filter((bar) => !BACKDROPS.has(bar[2]));
    if (bars.length < FEW_BARS || this.data.axis[3]) return { readable: 0 };
    const quantile = (values, share) => values.sort((a, b) => a - b)[Math.floor(share * bars.length)];
    const nameWidth = 7 * quantile(bars.map((bar) => bar[3].length), 0.5);
    return {
      readable: clamp(1.3 * nameWidth, 48, 110) / Math.max(quantile(bars.map(([start, end]) => end - start), 0.5), 1),
      busyFrom: this.data.markers[0]?.[0] ?? quantile(bars.map(([start]) => start), 0.01),
      rush: [quantile(bars.map(([, end]) => end), 0.02), quantile(bars.map(([start]) => start), 0.98)],
    };
  }

  paint(area) {
    this.elements.clear();
    this.timeline.content.className = picked ? "picking" : "";
    const first = Math.floor(area.top / ROW_PIXELS);
    const rows = this.lines.slice(first, Math.ceil(area.bottom / ROW_PIXELS)).map((line, index) => {
      const row = line.group ? html("div", "row heading", isolate(line.group)) : this.row(line, area);
      return placed(row, { top: RULER_PIXELS + (first + index) * ROW_PIXELS });
    });
    return [...rows, ...this.connectors.paint(this.timeline, area)];
  }

  row({ label, bars, figure, details, mark }, { from, to }) {
    const heading = html("div", `label ${mark}`, isolate(label), html("small", "", figure));
    if (label) withTip(heading, () => [label, Object.entries(details ?? {})]);
    const row = html("div", "row", heading);
    const wanted = (bar) => bar[2] !== "ghost" || this.showsGhosts || bar[3] === picked?.name;
    for (const bar of bars) if (bar[1] >= from && bar[0] <= to && wanted(bar)) row.append(this.bar(bar));
    return row;
  }

  bar(bar) {
    const [, , tone, name, , caption, , , mark] = bar;
    const element = this.timeline.bar(bar);
    this.elements.set(bar, element);
    if (name === picked?.name) element.classList.add("picked");
    else if (picked?.related.has(name)) element.classList.add("related");
    const room = parseFloat(element.style.width) - 3;
    if (tone === "off" && textWidth(name) <= room) element.append(isolate(name));
    if (BACKDROPS.has(tone)) return element;
    element.dataset.name = name;
    element.className += ` ${mark} ${this.colours.of(bar)}`;
    if (room < 10) return element;
    if (caption && textWidth(`${name}  ${caption}`) <= room) {
      element.append(isolate(name), "  ", isolate(caption));
    } else if (textWidth(name) > room && (textWidth(name) * 9) / 11 <= room) {
      element.append(isolate(name, "tight"));
    } else {
      element.append(isolate(shortened(name, room)));
    }
    return element;
  }

  searchBox() {
    const box = labelled(html("input"), "Find a bar or a row; Enter goes to the next");
    const count = html("span");
    Object.assign(box, { type: "search", placeholder: "Find", dir: "auto" });
    count.role = "status";
    let [matches, position] = [[], 0];
    const visit = () => {
      const none = box.value.trim() ? "not found" : "";
      count.textContent = matches.length ? `${position + 1} of ${matches.length}` : none;
      this.reveal(matches[position] ?? {});
    };
    box.addEventListener("input", () => {
      [matches, position] = [this.find(box.value.trim().toLowerCase()), 0];
      visit();
    });
    box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !matches.length) return;
      position = (position + (event.shiftKey ? matches.length - 1 : 1)) % matches.length;
      visit();
    });
    box.addEventListener("blur", hideTip);
    return [count, box];
  }

  // Bars whose name, caption or row holds the text; exact names first.
  find(text) {
    if (!text) return [];
    const holds = (words) => words.toLowerCase().includes(text);
    const found = this.lines.flatMap(({ label, bars }, line) =>
      bars
        .filter((bar) => !BACKDROPS.has(bar[2]) && [bar[3], bar[5], label].some(holds))
        .map((bar) => ({ bar, line, exact: bar[3].toLowerCase() === text })),
    );
    return found.sort((a, b) => b.exact - a.exact);
  }

  reveal({ bar, line, related }) {
    const { timeline } = this;
    hideTip();
    if (bar) {
      timeline.scroller.scrollTop = line * ROW_PIXELS - timeline.scroller.clientHeight / 3;
      timeline.share(bar[0] - timeline.room / 3 / timeline.scale, sharedView.scale);
    }
    pick(bar, related);
    if (bar) showTipAt(this.elements.get(bar));
  }
}

// Gives each note a button that shows one of its items, if a chart has any of them.
function addFinders(notes) {
  const places = new Map();
  for (const gantt of [...gantts].reverse()) {
    gantt.lines.forEach(({ bars }, line) => {
      for (const bar of bars) if (bar[8] === "broken") places.set(bar[3], { gantt, bar, line });
    });
  }
  for (const note of notes) {
    const items = JSON.parse(note.dataset.items);
    const place = places.get(items.find((item) => places.has(item)));
    if (!place) continue;
    note.append(button("Show", "Show it in the chart", () => {
      place.gantt.card.scrollIntoView();
      place.gantt.reveal({ ...place, related: items });
    }));
  }
}

// A name that fits, or none: the first few characters of an id would only mislead.
function shortened(name, room) {
  if (textWidth(name) <= room) return name;
  const letters = [...name];
  const kept = Math.floor((letters.length * (room - 14)) / textWidth(name));
  return kept >= 8 ? `${letters.slice(0, kept).join("")}…` : "";
}
