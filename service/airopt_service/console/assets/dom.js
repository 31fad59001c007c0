// Builds elements. Text enters the page only as text nodes, never as markup.

// `h("a.quiet", {href}, "text")`. A key with a dash is an attribute; any other is a property.
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  fill(element, ...children);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

// Leaves out what is false, null or empty, and keeps the keyboard's place by `data-key`.
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  if (focused) parent.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus();
}

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const isolated = (text) => h("bdi", text);

export const field = (label, control, hint) => h("label.field", label, control, hint && h("small", hint));

// `choices` are [value, text].
export function menu(choices, value, choose, properties = {}) {
  const options = choices.map(([each, text]) => h("option", { value: each }, text));
  return h("select", { ...properties, value, onchange: ({ target }) => choose(target.value) }, options);
}

export function table(headings, rows) {
  const head = h("thead", h("tr", headings.map((text) => h("th", { scope: "col" }, text))));
  return h("div.rows", { tabIndex: 0 }, h("table", head, h("tbody", rows)));
}

export function notice(error) {
  const messages = error.faults?.length ? error.faults.map((fault) => fault.message) : [error.message];
  return h("div.notice.bad", { role: "alert" }, messages.map((text) => h("p", isolated(text))));
}

// A button that ignores clicks while its work runs, and shows a failure in `trouble`.
// It is not disabled meanwhile, since that would drop the keyboard's focus.
export function action(selector, text, trouble, work) {
  const button = h(selector, { type: "button", "data-key": text }, text);
  button.onclick = async () => {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    fill(trouble);
    try {
      await work();
    } catch (error) {
      if (error.name !== "AbortError") fill(trouble, notice(error));
    } finally {
      button.ariaBusy = "false";
    }
  };
  return button;
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// The sandbox keeps a report, which holds users' text, away from this page and its key.
export function reportFrame(page) {
  return h("iframe.report", { title: "Report", sandbox: "allow-scripts allow-downloads", srcdoc: page });
}
