// Shows the page that the address names. The plan being set up outlives a visit to the others.

import { read } from "./api.js";
import { action, fill, h, notice } from "./dom.js";
import { Draft } from "./draft.js";
import { JobPage } from "./job.js";
import { JobList } from "./jobs.js";

const main = document.querySelector("main");
let draft = null;
let visit = new AbortController();

function pageFor([section, id, , against], signal) {
  if (section !== "jobs") return draft;
  return id ? new JobPage(id, against, draft, signal) : new JobList(draft.catalog, signal);
}

async function show() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const steps = location.hash.split("/").slice(1);
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === (steps[0] === "jobs" ? "#/jobs" : "#/") ? "page" : null;
  }
  try {
    draft ??= new Draft(await read("v1/kinds", { signal }));
  } catch (error) {
    if (!signal.aborted) fill(main, h("div.page", notice(error), h("p", action("button", "Try again", h("div"), show))));
    return;
  }
  const page = pageFor(steps, signal);
  document.title = `${page.title} · airopt`;
  fill(main, page.element);
}

addEventListener("hashchange", async () => {
  await show();
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
});

// A file may be dropped anywhere. Left to itself, the browser would open it in place of the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (!draft || !event.dataTransfer.files.length) return;
  draft.sources.drop(event);
  location.hash = "#/";
});

show();
