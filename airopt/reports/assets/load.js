// Flights in each window against the limit, in one panel for before and one for after.

const PANEL_PIXELS = 170;
const PANEL_HEADROOM = 16;
let chosenSeries = 0;

class Load {
  constructor(card, data) {
    Object.assign(this, { card, data });
    this.choose(Math.min(chosenSeries, data.series.length - 1));
    const change = (index) => {
      this.choose((chosenSeries = index));
      this.timeline.redraw();
    };
    const labels = data.series.map(([label]) => label);
    const choice = labels.length > 1 ? menu("Limit", labels, chosenSeries, change) : labels[0];
    card.querySelector(".tools").append(choice);
    this.cursor = html("div", "cursor");
    this.timeline = new Timeline(card, {
      axis: data.axis,
      corner: ["Flights"],
      height: this.panels.length * PANEL_PIXELS,
      readable: 4 / Math.max(this.every, 15),
      paint: (area) => [...this.panels.map((each, index) => this.panel(each, index, area)), this.cursor],
    });
    this.timeline.content.addEventListener("pointerleave", () => placed(this.cursor, { width: 0 }));
    this.timeline.show(sharedView);
  }

  choose(index) {
    const [, window, every, starts, limits, panels] = this.data.series[index];
    Object.assign(this, { window, every, starts, limits, panels: Object.entries(panels) });
    // Rolling windows overlap, so each is drawn only as far as the next one's start.
    this.width = Math.min(window, every);
    const busiest = largest(this.panels.map(([, counts]) => largest(counts)));
    // A limit far above the demand would flatten the bars.
    const near = (limits ?? []).filter((limit) => limit <= 5 * busiest + 10);
    this.top = Math.max(busiest, largest(near), 1);
    const tones = this.panels.map(([name]) => [this.isBefore(name) ? "light" : "main", name]);
    const exceeded = limits && this.panels.some(([, counts]) => counts.some((n, i) => n > limits[i]));
    setLegend(this.card, [
      ...tones,
      ...(limits ? [["limit", near.length ? "Capacity" : `Capacity (${smallest(limits)} or more, off the chart)`]] : []),
      ...(exceeded ? [["over", "Over capacity"]] : []),
      ...(this.data.closed.length ? [["closed", "Curfew"]] : []),
    ]);
  }

  isBefore(name) {
    return name.startsWith("Before");
  }

  y(flights) {
    return Math.max(PANEL_PIXELS - (flights / this.top) * (PANEL_PIXELS - PANEL_HEADROOM), -2);
  }

  panel([name, counts], index, { from, to }) {
    const { timeline } = this;
    const levels = roundSteps(0, this.top, 5, 1).slice(1);
    const scale = levels.map((level) => placed(html("small", "", level), { top: this.y(level) }));
    const [left, width] = [timeline.x(from), timeline.x(to) - timeline.x(from)];
    const grid = levels.map((level) => `M0 ${Math.round(this.y(level)) + 0.5}h${width}`).join("");
    const { within, over, limit } = this.outlines(counts, from, to);
    const drawing = svg(
      "svg",
      { width, height: PANEL_PIXELS },
      hatching(`over-${index}`),
      svg("path", { class: "level", d: grid }),
      svg("path", { class: "within", d: within }),
      svg("path", { class: "excess", fill: `url(#over-${index})`, d: over }),
      svg("path", { class: "limit", d: limit }),
    );
    const curfews = this.data.closed.filter(([start, end]) => end > from && start < to);
    const panel = html(
      "div",
      this.isBefore(name) ? "panel before" : "panel",
      withTip(html("div", "label", isolate(name), ...scale), () => [name, []]),
      ...curfews.map((each) => timeline.bar(each)),
      placed(drawing, { left }),
    );
    placed(panel, { top: RULER_PIXELS + index * PANEL_PIXELS, height: PANEL_PIXELS });
    return withTip(panel, (event) => this.describe(timeline.minuteAt(event.clientX)));
  }

  outlines(counts, from, to) {
    const { timeline } = this;
    const paths = { within: "", over: "", limit: "" };
    const gap = this.width * timeline.scale >= 4 ? 1 : 0;
    let reached = null;
    this.starts.forEach((start, index) => {
      if (start + this.width < from || start > to) return;
      const [left, right] = [start, start + this.width].map((m) => timeline.x(m) - timeline.x(from));
      const edge = Math.max(right - gap, left + 1);
      const box = (low, high) => `M${left} ${this.y(low)}V${this.y(high)}H${edge}V${this.y(low)}z`;
      const [count, limit] = [counts[index], this.limits?.[index] ?? Infinity];
      if (count && limit) paths.within += box(0, Math.min(count, limit));
      if (count > limit) paths.over += box(limit, count);
      if (this.limits) paths.limit += `${reached === start ? "L" : "M"}${left} ${this.y(limit)}H${right}`;
      reached = start + this.width;
    });
    return paths;
  }

  describe(minute) {
    const { timeline } = this;
    const index = this.starts.findLastIndex((start) => start <= minute);
    const start = this.starts[index];
    if (index < 0 || minute >= start + this.width) return void placed(this.cursor, { width: 0 });
    const left = timeline.x(start);
    placed(this.cursor, { left, width: timeline.x(start + this.window) - left });
    const limit = this.limits?.[index];
    const rows = this.panels.map(([name, counts]) => {
      const excess = counts[index] - (limit ?? Infinity);
      return [name, `${counts[index]}${excess > 0 ? ` (${excess} over)` : ""}`];
    });
    if (this.limits) rows.push(["Capacity", limit]);
    return [timeline.clock.span(start, start + this.window), rows];
  }
}

function hatching(id) {
  return svg(
    "pattern",
    { id, width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
    svg("rect", { width: 5, height: 5, fill: "#d55e00" }),
    svg("rect", { width: 1.5, height: 5, fill: "#f9c29d" }),
  );
}
