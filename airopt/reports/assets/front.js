// The front as a scatter plot and a ranked list. Its points are a group of radio buttons.

const PLOT = { left: 84, right: 28, top: 18, bottom: 48, height: 320 };

class Front {
  constructor(card, showPlan) {
    const { terms, points, caption } = dataOf(card);
    // The score stands in for the second axis of a front with one objective.
    this.terms = [...terms, { label: "TOPSIS score", sense: "max" }];
    this.points = points.map(({ rank, score, at, texts, caption }) => (
      { rank, caption, at: [...at, score], texts: [...texts, score.toFixed(3)] }
    ));
    Object.assign(this, { card, caption, showPlan, axes: [0, 1], chosen: 0 });
    this.plot = card.querySelector(".scatter");
    this.list = card.querySelector(".rows");
    this.rows = [...card.querySelectorAll("tbody tr")];
    this.rows.forEach((row, index) => row.addEventListener("click", () => this.choose(index)));
    if (terms.length > 2) card.querySelector(".tools").append(...this.axisMenus(terms));
    this.plot.addEventListener("keydown", (event) => this.step(event));
    this.plot.addEventListener("focusout", hideTip);
    onWidthChange(this.plot, () => this.draw());
    this.draw();
  }

  axisMenus(terms) {
    return ["Across", "Up"].flatMap((name, axis) => [
      name,
      menu(name, terms.map((term) => term.label), axis, (index) => {
        this.axes[axis] = index;
        this.draw();
      }),
    ]);
  }

  scale(term, from, to) {
    const values = this.points.map((point) => point.at[term]);
    const [least, most] = [smallest(values), largest(values)];
    const pad = Math.max((most - least) * 0.07, Math.abs(most) * 1e-12) || 1;
    const [low, high] = most > least ? [least - pad, most + pad] : [least - 1 - pad, most + 1 + pad];
    const count = clamp(Math.abs(to - from) / (from > to ? 45 : 110), 2, 8);
    return {
      at: (value) => from + ((value - low) / (high - low)) * (to - from),
      ticks: roundSteps(low, high, count, values.every(Number.isInteger) ? 1 : 0),
      title: `${this.terms[term].label} (${this.terms[term].sense === "min" ? "less" : "more"} is better)`,
    };
  }

  draw() {
    const [across, up] = this.axes;
    const [right, bottom] = [this.plot.clientWidth - PLOT.right, PLOT.height - PLOT.bottom];
    const [x, y] = [this.scale(across, PLOT.left, right), this.scale(up, bottom, PLOT.top)];
    const spots = this.points.map(({ at }) => [x.at(at[across]), y.at(at[up])]);
    this.order = [...spots.keys()].sort((a, b) => spots[a][0] - spots[b][0] || spots[a][1] - spots[b][1]);
    this.marks = spots.map(([cx, cy], index) => this.mark(index, cx, cy));
    this.group = labelled(svg("g", { role: "radiogroup" }, ...this.marks), "Plans on the front");
    const line = this.terms.length === 3 ? pathOf(this.order.map((index) => spots[index])) : "";
    const steps = svg("path", { class: "steps", d: line });
    const drawing = svg("svg", {}, ...axesOf(x, y, right, bottom), steps, this.group, ...this.captions(spots, right));
    this.colour();
    fill(this.plot, [drawing]);
    this.highlight();
  }

  // By an objective that has no axis, or else by caption.
  colour() {
    const third = [...this.terms.keys()].slice(0, -1).find((term) => !this.axes.includes(term));
    if (third !== undefined) return this.shade(third);
    const hues = huesOf(this.points.map((point) => point.caption).filter(Boolean));
    if (hues.size < 2 || hues.size > this.points.length / 2) return;
    this.marks.forEach((mark, index) => mark.classList.add(hues.get(this.points[index].caption)));
    setLegend(this.card, legendOf(hues));
  }

  shade(term) {
    const ranked = [...this.points].sort((a, b) => a.at[term] - b.at[term]);
    const [least, most] = [ranked[0], ranked.at(-1)];
    // By order and not by size, or one far point would leave all the others alike.
    const values = [...new Set(ranked.map((point) => point.at[term]))];
    this.marks.forEach((mark, index) => {
      const share = values.indexOf(this.points[index].at[term]) / (values.length - 1 || 1);
      mark.classList.add("shaded");
      mark.style.setProperty("--hue", `color-mix(in oklab, var(--most) ${100 * share}%, var(--least))`);
    });
    const label = `${this.terms[term].label}: ${least.texts[term]}`;
    fill(this.card.querySelector(".legend"), [html("span", "", label, html("i", "ramp"), most.texts[term])]);
  }

  // Each run of points with one caption gets it once, where there is room.
  captions(spots, right) {
    const boxes = [];
    let previous = "";
    return this.order.flatMap((index) => {
      const [text, [x, y]] = [this.points[index].caption, spots[index]];
      const width = textWidth(text);
      const left = Math.min(x + 9, right + PLOT.right - width);
      const taken = boxes.some((box) => Math.abs(box.y - y) < 13 && left < box.end);
      if (text === previous || taken || width > 170) return [];
      previous = text;
      boxes.push({ y, end: left + width + 4 });
      return [svg("text", { class: "caption", x: left, y: y - 8 }, text)];
    });
  }

  mark(index, cx, cy) {
    const { rank, texts, caption } = this.points[index];
    const details = this.terms.map((term, position) => [term.label, texts[position]]);
    if (caption) details.unshift([this.caption, caption]);
    const mark = svg("circle", { class: "point", role: "radio", "data-rank": rank, cx, cy });
    labelled(mark, `Plan ${rank}: ${details.map((pair) => pair.join(" ")).join(", ")}`);
    mark.addEventListener("click", () => this.choose(index));
    return withTip(mark, () => [`Plan ${rank}`, details]);
  }

  step(event) {
    const here = this.order.indexOf(this.chosen);
    const last = this.order.length - 1;
    const moves = { ArrowLeft: here - 1, ArrowUp: here - 1, ArrowRight: here + 1, ArrowDown: here + 1, Home: 0, End: last };
    if (!(event.key in moves)) return;
    event.preventDefault();
    this.choose(this.order[clamp(moves[event.key], 0, last)]);
    showTipAt(this.marks[this.chosen]);
  }

  choose(index) {
    if (index !== this.chosen) this.showPlan(index);
    this.chosen = index;
    this.highlight();
    this.marks[index].focus({ preventScroll: true });
    const { offsetTop, offsetHeight } = this.rows[index];
    const lowest = offsetTop + offsetHeight - this.list.clientHeight;
    this.list.scrollTop = clamp(this.list.scrollTop, lowest, offsetTop - offsetHeight);
  }

  highlight() {
    this.marks.forEach((mark, index) => {
      const chosen = index === this.chosen;
      mark.setAttribute("aria-checked", chosen);
      mark.setAttribute("tabindex", chosen ? 0 : -1);
      mark.setAttribute("r", chosen ? 8 : this.marks.length > 100 ? 4 : 6);
      this.rows[index].classList.toggle("current", chosen);
    });
    this.group.append(this.marks[this.chosen]);
  }
}

function axesOf(x, y, right, bottom) {
  const label = (value) => value.toLocaleString("en", {
    notation: Math.abs(value) >= 1e6 ? "compact" : "standard",
    maximumSignificantDigits: 12,
  });
  const turned = `translate(18 ${(PLOT.top + bottom) / 2}) rotate(-90)`;
  return [
    ...x.ticks.flatMap((value) => [
      svg("path", { class: "level", d: `M${x.at(value)} ${PLOT.top}V${bottom}` }),
      svg("text", { x: x.at(value), y: bottom + 16, "text-anchor": "middle" }, label(value)),
    ]),
    ...y.ticks.flatMap((value) => [
      svg("path", { class: "level", d: `M${PLOT.left} ${y.at(value)}H${right}` }),
      svg("text", { x: PLOT.left - 8, y: y.at(value) + 4, "text-anchor": "end" }, label(value)),
    ]),
    svg("text", { class: "title", x: (PLOT.left + right) / 2, y: bottom + 37 }, x.title),
    svg("text", { class: "title", transform: turned }, y.title),
  ];
}
