// Starts the page: draws the plan in view, and swaps it when another point of a front is chosen.

const CHARTS = { gantt: Gantt, load: Load, network: Network };
const planArea = document.getElementById("plan");
const plans = [planArea, ...[...document.querySelectorAll("template.plan")].map((each) => each.content)];

function drawCharts() {
  timelines.clear();
  gantts.clear();
  for (const card of planArea.querySelectorAll("[data-chart]")) {
    new CHARTS[card.dataset.chart](card, dataOf(card));
  }
  for (const card of planArea.querySelectorAll(".table")) {
    if (card.id === "plan-table") new PlanTable(card);
    else addRowSearch(card);
  }
}

function showPlan(index) {
  // Holding the height keeps the page from jumping while the charts are empty.
  placed(planArea, { minHeight: planArea.offsetHeight });
  fill(planArea, [...plans[index].cloneNode(true).children]);
  drawCharts();
  placed(planArea, { minHeight: 0 });
  // The console, which shows this page in a frame, offers that plan for download.
  parent.postMessage({ rank: index + 1 }, "*");
}

// A frame may run its script before it has been given a size.
if (!innerWidth) await new Promise((resolve) => addEventListener("resize", resolve, { once: true }));
document.body.classList.toggle("framed", parent !== window);

const frontCard = document.getElementById("front");
if (frontCard) {
  plans[0] = planArea.cloneNode(true);
  new Front(frontCard, showPlan);
}
drawCharts();
addFinders(document.querySelectorAll("[data-items]"));

document.addEventListener("pointermove", followPointer);
document.addEventListener("pointerdown", followPointer);
document.addEventListener("wheel", hideTip, { passive: true });
document.documentElement.addEventListener("pointerleave", hideTip);
document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  hideTip();
  pick(null);
});

addEventListener("beforeprint", () => timelines.forEach((timeline) => timeline.print()));
addEventListener("afterprint", () => timelines.forEach((timeline) => fill(timeline.paper, [])));
