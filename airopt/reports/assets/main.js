// Starts the page: draws the plan in view, and swaps it when another point of a front is chosen.

const CHARTS = { gantt: Gantt, load: Load, network: Network };
const planArea = document.getElementById("plan");
const plans = [planArea, ...[...document.querySelectorAll("template.plan")].map((each) => each.content)];

function drawCharts() {
  timelines.clear();
  for (const card of planArea.querySelectorAll("[data-chart]")) {
    new CHARTS[card.dataset.chart](card, dataOf(card));
  }
}

function showPlan(index) {
  // Holding the height keeps the page from jumping while the charts are empty.
  placed(planArea, { minHeight: planArea.offsetHeight });
  fill(planArea, [...plans[index].cloneNode(true).children]);
  drawCharts();
  placed(planArea, { minHeight: 0 });
}

const frontCard = document.getElementById("front");
if (frontCard) {
  plans[0] = planArea.cloneNode(true);
  new Front(frontCard, showPlan);
}
drawCharts();

document.addEventListener("pointermove", followPointer);
document.addEventListener("pointerdown", followPointer);
document.addEventListener("wheel", hideTip, { passive: true });
document.documentElement.addEventListener("pointerleave", hideTip);
document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  hideTip();
  pick(null);
});

// Paper cannot scroll, so it gets every row and the whole axis.
matchMedia("print").addEventListener("change", ({ matches }) => {
  for (const timeline of timelines) timeline.show(matches ? { from: 0, scale: 0 } : sharedView);
});
