// One job: its progress while it runs, then its report and its plan.

import { call, jobPath, read } from "./api.js";
import { action, fill, h, isolated, menu, notice, reportFrame, save } from "./dom.js";
import { Progress } from "./progress.js";
import { hasEnded, hasPlan, label, moment, nameOf, stateOf } from "./words.js";

const POLL_SECONDS = 0.5;
const RETRY_MILLISECONDS = 2000;

export class JobPage {
  title = "Job";

  constructor(id, against, draft, signal) {
    Object.assign(this, { id, against, draft, signal, rank: "1", progress: new Progress() });
    this.heading = h("div.heading");
    this.tools = h("div.line");
    this.trouble = h("div");
    this.clock = h("p.hint");
    this.live = h("div.stack.live", this.clock, this.progress.element);
    this.report = h("div.shown");
    this.element = h("div.job", h("div.page", h("div.bar", this.heading, this.tools), this.trouble, this.live), this.report);
    this.follow().catch((error) => signal.aborted || fill(this.trouble, notice(error)));
  }

  // A long poll ends the moment that the job does. The job goes on through a lost connection.
  async follow() {
    let lost = false;
    while (!this.job || !hasEnded(this.job)) {
      try {
        const query = { details: true, wait: this.job && POLL_SECONDS };
        this.update(await read(jobPath(this.id), { query, signal: this.signal }));
        if (lost) fill(this.trouble);
        lost = false;
      } catch (error) {
        if (!error.passing) throw error;
        if (!lost) fill(this.trouble, notice({ message: `${error.message} Trying again…` }));
        lost = true;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
      }
    }
    if (this.job.error) fill(this.trouble, notice({ message: this.job.error }));
    if (this.job.progress) await this.showReport();
    else if (!this.job.error) fill(this.report, h("p.page.hint", "The job was stopped before it had a result."));
  }

  update(job) {
    this.job = job;
    // Controls are drawn again only when they change, so that an open menu stays open.
    const shape = JSON.stringify([job.state, hasPlan(job)]);
    if (shape !== this.shape) this.drawBar();
    this.shape = shape;
    this.live.hidden = hasEnded(job);
    if (job.state === "queued") return fill(this.clock, "Waiting for a free worker. You can leave this page: the job is kept.");
    // The service reports its seconds only with news, so this clock counts on from the last.
    const reported = job.progress?.seconds ?? 0;
    if (reported !== this.reported?.seconds) this.reported = { seconds: reported, at: performance.now() };
    const seconds = Math.max(reported + (performance.now() - this.reported.at) / 1000, this.seconds ?? 0);
    this.seconds = seconds;
    const says = hasPlan(job) ? "Solid: the best plan so far. Dashed: the bound, which no plan beats unless it is worse on an earlier objective." : "Looking for a first plan.";
    fill(this.clock, h("strong", `${Math.floor(seconds)} s`), ` ${job.notice ?? says}`);
    if (job.progress) this.progress.add(job.progress, seconds);
  }

  drawBar() {
    const { job, trouble } = this;
    const [tone, state] = stateOf(job);
    document.title = `${nameOf(job)}: ${state.toLowerCase()} · airopt`;
    fill(
      this.heading,
      h("h1", isolated(nameOf(job))),
      h(`span.state.${tone}`, { role: "status" }, state),
      h("small", `${label(job.kind)} · ${moment(job.created_at)}`),
    );
    const stop = () => call(jobPath(this.id, "/cancel"), { method: "POST" });
    const running = [
      action("button.primary", hasPlan(job) ? "Stop and keep the best plan" : "Stop", trouble, stop),
      hasPlan(job) && action("button", "Show the plan so far", trouble, () => this.showReport()),
    ];
    const ended = [
      hasPlan(job) && [
        this.rankMenu(),
        action("button.primary", "Download the plan", trouble, () => this.download("xlsx")),
        action("button", "CSV", trouble, () => this.download("csv")),
      ],
      job.progress && action("button", "Save the report", trouble, () => this.saveReport()),
      action("button", "Change and solve again", trouble, () => this.resume(false)),
      hasPlan(job) && action("button", "Replan from this", trouble, () => this.resume(true)),
      this.against && h("a.button", { href: `#/jobs/${this.against}/against/${this.id}` }, "Swap the two"),
    ];
    fill(this.tools, hasEnded(job) ? ended : running);
  }

  rankMenu() {
    const ranks = Array.from({ length: this.job.progress.front_points }, (_, index) => [index + 1, `Plan ${index + 1}`]);
    if (ranks.length < 2) return null;
    const chooser = menu(ranks, this.rank, (rank) => (this.rank = rank), { "aria-label": "Plan to download" });
    // The report says which point of the front is in view, so that it is the one downloaded.
    const follow = ({ source, data }) => {
      const fromReport = source === this.report.firstChild?.contentWindow;
      if (fromReport && ranks.some(([rank]) => rank === data?.rank)) this.rank = chooser.value = `${data.rank}`;
    };
    addEventListener("message", follow, { signal: this.signal });
    return chooser;
  }

  async fetchReport() {
    return call(jobPath(this.id, "/report"), { query: { against: this.against }, signal: this.signal });
  }

  async showReport() {
    const turn = (this.turn = {});
    fill(this.report, h("p.page.hint.working", "Drawing the report…"));
    try {
      const page = await (await this.fetchReport()).text();
      if (turn === this.turn) fill(this.report, reportFrame(page));
    } catch (error) {
      const again = action("button", "Try again", this.trouble, () => this.showReport());
      if (turn === this.turn) fill(this.report, h("div.page", notice(error), h("p", again)));
    }
  }

  async saveReport() {
    save(await (await this.fetchReport()).blob(), `${nameOf(this.job)}-report.html`);
  }

  async download(format) {
    const plan = await call(jobPath(this.id, "/plan"), { query: { format, rank: this.rank } });
    const rank = this.job.progress.front_points > 1 ? `-${this.rank}` : "";
    save(await plan.blob(), `${nameOf(this.job)}-plan${rank}.${format}`);
  }

  // A replan takes this job's plan as the one in force.
  async resume(withPlan) {
    const request = await (await call(jobPath(this.id, "/request"))).blob();
    const solution = withPlan && (await read(jobPath(this.id, "/solution")));
    const plan = solution && (solution.front[this.rank - 1] ?? solution).plan;
    const file = (content, suffix) => new File([content], `${nameOf(this.job)}${suffix}.json`);
    this.draft.resume(this.job.kind, file(request, ""), plan ? file(JSON.stringify(plan), "-plan") : null);
    location.hash = "#/";
  }
}
