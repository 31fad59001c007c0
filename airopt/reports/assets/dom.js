// Builds elements and the tooltip. Text enters the page only as text nodes, never as markup.

function html(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// An id takes its own direction. A phrase, whose ids are isolated already, runs left to right.
function isolate(text, className = "") {
  const element = html("bdi", className, text);
  if (`${text}`.includes("\u2068")) element.dir = "ltr";
  return element;
}

function placed(element, box) {
  for (const [side, pixels] of Object.entries(box)) element.style[side] = `${pixels}px`;
  return element;
}

function fill(parent, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
}

function labelled(element, label) {
  element.setAttribute("aria-label", label);
  return element;
}

function button(text, label, action) {
  const element = labelled(html("button", "", text), label);
  element.title = label;
  element.addEventListener("click", action);
  return element;
}

function menu(label, choices, chosen, action) {
  const options = choices.map((text) => html("option", "", text));
  const element = labelled(html("select", "", ...options), label);
  element.selectedIndex = chosen;
  element.addEventListener("change", () => action(element.selectedIndex));
  return element;
}

// Buttons, the keys + - 0, and Ctrl with the wheel (which a pinch also sends).
function addZoom(card, surface, zoom, fit) {
  card.querySelector(".tools").append(html(
    "span",
    "zoom",
    button("−", "Zoom out", () => zoom(1 / 2)),
    button("+", "Zoom in", () => zoom(2)),
    button("Fit", "Show everything", fit),
  ));
  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key === "+" || event.key === "=") zoom(2);
    if (event.key === "-") zoom(1 / 2);
    if (event.key === "0") fit();
  });
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const box = surface.getBoundingClientRect();
    zoom(2 ** clamp(-event.deltaY / 100, -0.5, 0.5), event.clientX - box.left, event.clientY - box.top);
  };
  surface.addEventListener("wheel", onWheel, { passive: false });
}

function setLegend(card, entries) {
  const keys = entries.map(([tone, text]) => html("span", "", html("i", tone), isolate(text)));
  fill(card.querySelector(".legend"), keys);
}

function onWidthChange(element, action) {
  let width = element.clientWidth;
  const observer = new ResizeObserver(() => {
    if (!element.isConnected) return observer.disconnect();
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    action();
  });
  observer.observe(element);
}

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const dataOf = (card) => JSON.parse(card.querySelector(":scope > script").textContent);

// About `count` round values from `low` to `high`.
function roundSteps(low, high, count, leastStep = 0) {
  const rough = Math.max((high - low) / count, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor >= rough * 0.999);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step + 0);
}

const pen = document.createElement("canvas").getContext("2d");
pen.font = `11px ${getComputedStyle(document.body).fontFamily}`;
const textWidths = new Map();

function textWidth(text) {
  if (!textWidths.has(text)) textWidths.set(text, pen.measureText(text).width);
  return textWidths.get(text);
}

// Tooltips. `describe` returns a title and a list of [name, value], or nothing.
const tip = document.getElementById("tip");
const describers = new WeakMap();

function withTip(element, describe) {
  describers.set(element, describe);
  return element;
}

function showTip([title, details], x, y) {
  const rows = details.flatMap(([name, value]) => [
    html("dt", "", name),
    html("dd", "", isolate(value)),
  ]);
  const heading = html(rows.length ? "strong" : "span", "", isolate(title));
  fill(tip, rows.length ? [heading, html("dl", "", ...rows)] : [heading]);
  tip.hidden = false;
  const { width, height } = tip.getBoundingClientRect();
  const left = x + 14 + width > innerWidth - 16 ? x - 14 - width : x + 14;
  const top = y + 18 + height > innerHeight - 8 ? y - 10 - height : y + 18;
  placed(tip, { left: Math.max(left, 8), top: Math.max(top, 8) });
}

function showTipAt(element) {
  const box = element.getBoundingClientRect();
  showTip(describers.get(element)(), box.left + Math.min(box.width / 2, 40), box.bottom - 10);
}

function hideTip() {
  tip.hidden = true;
}

function followPointer(event) {
  for (let element = event.target; element instanceof Element; element = element.parentNode) {
    const text = element.dataset.tip;
    const content = text ? [text, []] : describers.get(element)?.(event);
    if (content) return showTip(content, event.clientX, event.clientY);
  }
  hideTip();
}
