// A scrolling, zooming time axis with fixed labels. Only what is near the view is drawn.

const RULER_PIXELS = 40;
const MOST_PIXELS_A_MINUTE = 12;
const WIDEST_SHEET_PIXELS = 8e6;
// The style sheet shrinks it to the page, so that short bars still have room for their names.
const PAPER = { width: 1600, height: 44 * 22 };
const BACKDROPS = new Set(["closed", "duty", "wait", "off", "ghost"]);
const timelines = new Set();
// The timelines of a page move together, and keep their place when another plan is chosen.
let sharedView = null;

class Timeline {
  // `paint(area)` returns the elements for some minutes and pixel rows. `readable` is the
  // scale, in pixels a minute, at which a long chart opens, and `busyFrom` is where.
  constructor(card, { axis, corner, height, readable, busyFrom = axis[0], rush = axis, markers = [], paint }) {
    [this.start, this.end] = axis;
    this.clock = new Clock(axis[2]);
    Object.assign(this, { height, paint, markers, isCalendar: axis[3] });
    this.marks = html("div");
    this.rules = html("div");
    this.content = html("div");
    this.ruler = html("div", "ruler", html("div", "corner", ...corner), this.marks);
    this.sheet = placed(html("div", "sheet", this.ruler, this.rules, this.content), {
      height: RULER_PIXELS + height,
    });
    this.scroller = html("div", "timeline", this.sheet);
    this.scroller.tabIndex = 0;
    this.scroller.role = "group";
    labelled(this.scroller, card.querySelector("h2").textContent);
    this.paper = html("div", "paper");
    fill(card.querySelector(".chart"), [this.scroller, this.paper]);
    this.labels = this.scroller.clientWidth < 600 ? 100 : 150;
    this.sheet.style.setProperty("--labels", `${this.labels}px`);
    sharedView ??= this.openingView(readable, busyFrom, rush);
    this.extent = html("span", "extent");
    card.querySelector(".tools").prepend(this.extent);
    addZoom(card, this.scroller, (...how) => this.zoom(...how), () => this.share(this.start, 0));
    this.scroller.addEventListener("scroll", () => this.scrolled(), { passive: true });
    onWidthChange(this.scroller, () => this.scroller.clientWidth && this.show(sharedView));
    timelines.add(this);
  }

  get room() {
    return Math.max(this.scroller.clientWidth - this.labels, 50);
  }

  fitted() {
    return this.room / (this.end - this.start);
  }

  // A chart that is only a little too long is better whole than scrolled.
  openingView(readable, busyFrom, [first, last]) {
    // A few long stays can stretch the axis far beyond the hours in which most things happen.
    const minutes = (last - first) * 1.2;
    if (minutes > 60 && minutes < (this.end - this.start) / 2 && this.room / minutes < readable * 3) {
      return { from: first - minutes / 12, scale: Math.max(this.room / minutes, readable / 2) };
    }
    if (this.fitted() >= readable / 3) return { from: this.start, scale: 0 };
    const quietPixels = (busyFrom - this.start) * readable;
    return { from: quietPixels > this.room / 2 ? busyFrom - 60 / readable : this.start, scale: readable };
  }

  // Paper cannot scroll, so it gets the whole axis and every row, with a ruler on each page.
  print() {
    const { scale, labels } = this;
    this.labels = 120;
    this.scale = (PAPER.width - this.labels) / (this.end - this.start);
    const pages = Array.from({ length: Math.ceil(this.height / PAPER.height) }, (_, page) => {
      const top = page * PAPER.height;
      const area = { from: this.start, to: this.end, top, bottom: Math.min(top + PAPER.height, this.height) };
      this.drawRuler(area);
      const rows = placed(html("div", "slice", ...this.paint(area)), { top: -top });
      const sheet = html("div", "sheet", this.ruler.cloneNode(true), this.rules.cloneNode(true), rows);
      return placed(sheet, { width: PAPER.width, height: RULER_PIXELS + area.bottom - top });
    });
    this.paper.style.setProperty("--labels", `${this.labels}px`);
    fill(this.paper, pages);
    Object.assign(this, { scale, labels });
    this.redraw();
  }

  x(minute) {
    return this.labels + (clamp(minute, this.start, this.end) - this.start) * this.scale;
  }

  minuteAt(clientX) {
    const pixels = clientX - this.sheet.getBoundingClientRect().left - this.labels;
    return this.start + pixels / this.scale;
  }

  allowed(scale) {
    const most = Math.min(MOST_PIXELS_A_MINUTE, WIDEST_SHEET_PIXELS / (this.end - this.start));
    return clamp(scale, this.fitted(), most);
  }

  zoom(factor, x = this.labels + this.room / 2) {
    const scale = this.allowed(this.scale * factor);
    const pivot = Math.max(x - this.labels, 0);
    const minute = this.start + (this.scroller.scrollLeft + pivot) / this.scale;
    this.share(minute - pivot / scale, scale > this.fitted() ? scale : 0);
  }

  // A scale of 0 fits the whole axis, whatever the width.
  share(from, scale) {
    sharedView = { from, scale };
    for (const timeline of timelines) timeline.show(sharedView);
  }

  show({ from, scale }) {
    const allowed = this.allowed(scale);
    if (allowed !== this.scale) this.drawn = null;
    this.scale = allowed;
    this.extent.textContent = partInView(this.room / allowed, this.end - this.start);
    placed(this.sheet, { width: Math.floor(this.x(this.end) + 1e-6) });
    this.scroller.scrollLeft = (from - this.start) * this.scale;
    this.left = this.scroller.scrollLeft;
    this.draw();
  }

  scrolled() {
    // A scroll that `show` caused is not passed on.
    if (this.scroller.scrollLeft === this.left) return this.draw();
    this.share(this.start + this.scroller.scrollLeft / this.scale, sharedView.scale);
  }

  area(margin) {
    const { scrollLeft, scrollTop, clientHeight } = this.scroller;
    return {
      from: Math.max(this.start + (scrollLeft - margin) / this.scale, this.start),
      to: Math.min(this.start + (scrollLeft + this.room + margin) / this.scale, this.end),
      top: Math.max(scrollTop - margin, 0),
      bottom: Math.min(scrollTop + clientHeight + margin, this.height),
    };
  }

  draw() {
    const [seen, drawn] = [this.area(0), this.drawn];
    const across = drawn && drawn.from <= seen.from && seen.to <= drawn.to;
    if (across && drawn.top <= seen.top && seen.bottom <= drawn.bottom) return;
    this.redraw();
  }

  redraw(area = this.area(500)) {
    this.drawn = area;
    this.drawRuler(area);
    fill(this.content, this.paint(area));
  }

  drawRuler(area) {
    // A calendar that is zoomed far in is read by the hour.
    const byDay = this.isCalendar && DAY * this.scale < 180;
    const { marks, rules } = byDay ? this.calendarRuler(area) : this.hourRuler(area);
    const markers = this.markers.filter(([minute]) => this.start <= minute && minute <= this.end);
    const flag = ([minute, label]) => this.at("flag", minute, isolate(label), ` ${this.clock.time(minute)}`);
    fill(this.marks, [...marks, ...markers.map(flag)]);
    fill(this.rules, [...rules, ...markers.map(([minute]) => this.at("marker", minute))]);
  }

  hourRuler({ from, to }) {
    const { days, times } = this.clock.ruler(from, to, this.scale);
    const dates = days.map((day) => {
      const label = this.clock.dayLabel(Math.max(day[0], this.start), this.width(day));
      return this.over("day", day, html("span", "", label));
    });
    return {
      marks: [...dates, ...times.map((each) => this.at("tick", each, this.clock.time(each)))],
      rules: [...times.map((each) => this.at("rule", each)), ...days.map(([start]) => this.at("rule major", start))],
    };
  }

  calendarRuler({ from, to }) {
    const { clock } = this;
    const { months, days } = clock.calendar(from, to);
    const name = (month) => html("span", "", this.width(month) > 60 ? clock.month(month[0]) : "");
    const dates = days.flatMap((day) => {
      const [width, label] = [this.width(day), clock.dayOfMonth(day[0], this.width(day))];
      return label ? [width >= 15 ? this.over("tick date", day, label) : this.at("tick", day[0], label)] : [];
    });
    return {
      marks: [...months.map((month) => this.over("day", month, name(month))), ...dates],
      rules: [
        ...days.filter(([start]) => clock.isWeekend(start)).map((day) => this.over("weekend", day)),
        ...days.filter((day) => this.width(day) >= 6).map(([start]) => this.at("rule", start)),
        ...months.map(([start]) => this.at("rule major", start)),
      ],
    };
  }

  width([start, end]) {
    return this.x(end) - this.x(start);
  }

  at(className, minute, ...children) {
    return placed(html("div", className, ...children), { left: this.x(minute) - 1 });
  }

  over(className, span, ...children) {
    return placed(this.at(className, span[0], ...children), { width: this.width(span) });
  }

  // An element over the minutes of a bar, with the bar's details as its tooltip.
  bar([start, end, tone, name, details]) {
    const width = Math.max(this.x(end) - this.x(start) - 1, 1);
    const element = placed(html("div", `bar ${tone}`), { left: this.x(start), width });
    if (BACKDROPS.has(tone)) element.classList.add("backdrop");
    if (end === start) element.classList.add("instant");
    const times = [["Time", this.clock.span(start, end)], ["Length", duration(end - start)]];
    return withTip(element, () => [name, [...times, ...Object.entries(details)]]);
  }
}

// Some browsers hide their scroll bars, and then nothing else says that there is more.
function partInView(minutes, whole) {
  if (minutes >= whole * 0.999) return "";
  const rough = (each) => (each < 2 * DAY ? `${+(each / 60).toFixed(1)} h` : `${+(each / DAY).toFixed(1)} days`);
  return `${rough(minutes)} of ${rough(whole)} in view`;
}
