// Names, numbers and states as a planner reads them.

export const label = (name) => name.replace(/[-_]/g, " ").replace(/^./, (first) => first.toUpperCase());

export function number(value) {
  const size = Math.abs(value);
  if (size >= 1e7) return value.toLocaleString("en", { notation: "compact", compactDisplay: "long", maximumSignificantDigits: 5 });
  return value.toLocaleString("en", size >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Rounding never makes a gap look closed.
export const percent = (share) => (share > 0 && share < 1e-4 ? "<0.01%" : `${+(100 * share).toFixed(share < 0.1 ? 2 : 1)}%`);

export const moment = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export const nameOf = (job) => job.name ?? `Job ${job.id.slice(0, 8)}`;

export const stem = (fileName) => fileName.replace(/\.\w{2,4}$/, "");

export const hasEnded = (job) => !["queued", "running"].includes(job.state);

export const hasPlan = (job) => ["optimal", "feasible"].includes(job.progress?.status);

// A tone and a word. No state is green: a job that is done may still leave work undone.
export function stateOf(job) {
  if (job.state === "queued") return ["busy", "Waiting"];
  if (job.state === "running") return ["busy", "Solving"];
  if (job.state === "failed") return ["bad", "Failed"];
  if (job.state === "cancelled") return ["plain", "Stopped"];
  if (hasPlan(job)) return ["done", "Done"];
  return ["bad", job.progress?.status === "infeasible" ? "Infeasible" : "No plan"];
}
