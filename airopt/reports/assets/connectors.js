// Arrows between the rows of a Gantt chart, such as a tow from one stand to another.

class Connectors {
  constructor(connectors, lines) {
    const middles = new Map(lines.map(({ label }, line) => [label, (line + 0.5) * ROW_PIXELS]));
    this.all = connectors
      .map(([fromRow, start, toRow, end, name, details, label]) => (
        { start, end, name, details, label, fromY: middles.get(fromRow), toY: middles.get(toRow) }
      ))
      .filter(({ fromY, toY }) => fromY && toY);
  }

  legend() {
    return [...new Set(this.all.map((each) => each.label))].map((label) => ["connector", label]);
  }

  paint(timeline, { from, to, top, bottom }) {
    const near = this.all.filter(({ start, end, fromY, toY }) => (
      end >= from && start <= to && Math.max(fromY, toY) >= top && Math.min(fromY, toY) <= bottom
    ));
    if (!near.length) return [];
    const [left, width, height] = [timeline.x(from), timeline.width([from, to]), bottom - top];
    const frame = { class: "connectors", width, height, viewBox: `${left} ${top} ${width} ${height}` };
    const drawing = svg("svg", frame, ...near.map((each) => this.arrow(timeline, each)));
    return [placed(drawing, { left, top: RULER_PIXELS + top })];
  }

  arrow(timeline, { start, end, fromY, toY, name, details, label }) {
    const [x0, x1] = [timeline.x(start) - 1, timeline.x(end)];
    const d = `M${x0} ${fromY}C${x0 + 8} ${fromY} ${x1 - 12} ${toY} ${x1 - 2} ${toY}`;
    const arrow = svg(
      "g",
      { class: name === picked?.name ? "picked" : "" },
      svg("path", { class: "reach", d }),
      svg("path", { d }),
      svg("circle", { class: "end", cx: x0, cy: fromY, r: 2.5 }),
      svg("path", { class: "end", d: `M${x1 + 3} ${toY}l-7 -4v8z` }),
    );
    return withTip(arrow, () => [name, [[label, timeline.clock.span(start, end)], ...Object.entries(details)]]);
  }
}
