// Local times and the ticks of a time axis, from the UTC offsets that the page carries.

const DAY = 1440;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const TICK_MINUTES = [1, 5, 15, 30, 60, 120, 180, 360, 720];

class Clock {
  constructor(offsets) {
    this.offsets = offsets;
  }

  offset(minute) {
    return (this.offsets.findLast(([from]) => from <= minute) ?? this.offsets[0])[1];
  }

  local(minute) {
    return new Date((minute + this.offset(minute)) * 60000);
  }

  time(minute) {
    return this.local(minute).toISOString().slice(11, 16);
  }

  date(minute) {
    const local = this.local(minute);
    return `${WEEKDAYS[local.getUTCDay()]} ${local.getUTCDate()} ${MONTHS[local.getUTCMonth()]}`;
  }

  span(start, end) {
    const day = this.date(end) === this.date(start) && end - start < 2 * DAY ? "" : `${this.date(end)} `;
    return `${this.date(start)} ${this.time(start)} – ${day}${this.time(end)}`;
  }

  // The minutes from `from` to `to` at which the local clock shows a multiple of `step`.
  ticks(from, to, step) {
    return this.offsets.flatMap(([since, offset], index) => {
      const first = Math.ceil((Math.max(from, index ? since : from) + offset) / step) * step - offset;
      const until = Math.min(to, this.offsets[index + 1]?.[0] ?? to);
      const length = Math.max(0, Math.ceil((until - first) / step));
      return Array.from({ length }, (_, count) => first + count * step);
    });
  }

  // The two lines of a ruler: dates, and times of day where there is room for them.
  ruler(from, to, scale) {
    const days = [1, 2, 7, 14, 28, 91, 364].find((count) => count * DAY * scale >= 52) ?? 3640;
    const step = TICK_MINUTES.find((minutes) => minutes * scale >= 44);
    const starts = this.ticks(from - days * DAY - 60, to + days * DAY + 60, days * DAY);
    return {
      days: starts.slice(0, -1).map((start, index) => [start, starts[index + 1]]),
      times: step ? this.ticks(from, to, step) : [],
    };
  }

  // The ruler of a calendar: months, and a column for each day.
  calendar(from, to) {
    const starts = this.ticks(from - 32 * DAY, to + 33 * DAY, DAY);
    const spans = (edges) => edges.slice(0, -1).map((start, index) => [start, edges[index + 1]]);
    const near = ([start, end]) => end > from && start < to;
    return {
      months: spans(starts.filter((start) => this.local(start).getUTCDate() === 1)).filter(near),
      days: spans(starts).filter(near),
    };
  }

  month(minute) {
    const local = this.local(minute);
    return `${MONTHS[local.getUTCMonth()]} ${local.getUTCFullYear()}`;
  }

  // Where even the number does not fit, only Mondays have one.
  dayOfMonth(minute, pixels) {
    const local = this.local(minute);
    if (pixels >= 36) return `${WEEKDAYS[local.getUTCDay()].slice(0, 2)} ${local.getUTCDate()}`;
    return pixels >= 15 || (local.getUTCDay() === 1 && pixels >= 3) ? `${local.getUTCDate()}` : "";
  }

  isWeekend(minute) {
    return this.local(minute).getUTCDay() % 6 === 0;
  }

  // The fullest form of a date that fits.
  dayLabel(minute, pixels) {
    const date = this.date(minute);
    const forms = [`${date} ${this.local(minute).getUTCFullYear()}`, date, date.slice(4)];
    return forms.find((form) => textWidth(form) * 1.17 + 6 <= pixels) ?? "";
  }
}

function duration(minutes) {
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours && `${hours} h`, (rest || !hours) && `${rest} min`].filter(Boolean).join(" ");
}
