import { formatDuration } from "../../config/time-units.ts";

/** A whole number with commas. Not through `Intl`, whose first use takes tens of milliseconds. */
export function whole(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function plural(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function rate(perSecond: number): string {
  return perSecond >= 10 || perSecond === 0 ? whole(perSecond) : perSecond.toFixed(perSecond < 0.1 ? 2 : 1);
}

export function span(ms: number | undefined): string {
  if (ms === undefined) return "-";
  return ms < 0.1 ? "<0.1ms" : formatDuration(ms).replace(/^(\d\d+)\.\d/, "$1");
}

/** How long ago a time was. Other clients' rows may have none. */
export function age(time: unknown, now: Date): string {
  if (!(time instanceof Date)) return "-";
  const ms = now.getTime() - time.getTime();
  return ms < 1000 ? "now" : span(ms - (ms % 1000));
}

/** The local time of day, to the millisecond. */
export function clock(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(11, 23);
}

const BARS = "▁▂▃▄▅▆▇█";

/** One bar per value. Only zero gets the lowest. */
export function sparkline(values: readonly number[]): string {
  const peak = Math.max(...values, 1);
  return values.map((value) => BARS[Math.ceil((value / peak) * (BARS.length - 1))]).join("");
}
