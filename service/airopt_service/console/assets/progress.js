// Each objective's value and bound, and how they have moved since this page was opened.

import { fill, h, svg } from "./dom.js";
import { counted, label, number, percent } from "./words.js";

const CHART = { width: 300, height: 90, margin: 5 };
const PROVED_GAP = 1e-6;

export class Progress {
  constructor() {
    this.history = new Map();
    this.element = h("div.readings");
  }

  add(progress, seconds) {
    const sum = progress.weighted ? [{ name: "weighted_sum", ...progress.weighted }] : [];
    const readings = [...sum, ...progress.objectives];
    const cards = readings.map((reading, position) => {
      const points = this.history.get(reading.name) ?? [];
      const last = points.at(-1);
      if (last?.value !== reading.value || last?.bound !== reading.bound) points.push({ ...reading, seconds });
      this.history.set(reading.name, points);
      return card(reading, points, seconds, readings.slice(0, position).every(isProved));
    });
    const front = progress.front_points > 0 && h("p.hint", `${counted(progress.front_points, "plan")} so far. These are the figures of the best ranked.`);
    fill(this.element, front, cards);
  }
}

const isProved = ({ gap }) => typeof gap === "number" && gap <= PROVED_GAP;

// A bound holds only for the values of the objectives before it, which may still improve.
function card({ name, value, bound, gap }, points, now, earlierProved) {
  const best = earlierProved ? "Proved best" : "Best for the values before it";
  const known = typeof bound === "number";
  const proof = !known ? "No bound yet" : isProved({ gap }) ? best : `Bound ${number(bound)}, gap ${percent(gap)}`;
  return h("div.card.reading", { "data-objective": name }, h("small", label(name)), h("strong", number(value)), h("small.proof", proof), chart(points, now));
}

// Two lines of steps: the value, and the bound, dashed. The best plan lies between them.
function chart(points, now) {
  const levels = points.flatMap(({ value, bound }) => [value, bound ?? value]);
  const [low, high, from] = [Math.min(...levels), Math.max(...levels), points[0].seconds];
  const x = (seconds) => (CHART.width * (seconds - from)) / (now - from || 1);
  const y = (level) => CHART.margin + (CHART.height - 2 * CHART.margin) * (high > low ? (high - level) / (high - low) : 0.5);
  const line = (key) => {
    const known = points.filter((point) => typeof point[key] === "number");
    const steps = known.map((point, index) => `${index ? "H" : "M"}${x(point.seconds)}${index ? "V" : " "}${y(point[key])}`);
    return svg("path", { class: key, d: known.length ? `${steps.join("")}H${CHART.width}` : "" });
  };
  const frame = { viewBox: `0 0 ${CHART.width} ${CHART.height}`, preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", frame, line("value"), line("bound"));
}
