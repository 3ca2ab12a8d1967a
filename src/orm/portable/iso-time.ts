// Date's own conversions are the largest cost of a bulk write. Neighbouring rows mostly share their day,
// so only the time of day is worked out for each.

const DAY = 864e5;
const digits = (count: number, width: number): string[] =>
  Array.from({ length: count }, (_, n) => String(n).padStart(width, "0"));
const [TWO, THREE] = [digits(60, 2), digits(1000, 3)];

let dayStart = 0;
let dayText = "1970-01-01T";

/** What `toISOString()` gives. */
export function formatIsoTime(date: Date): string {
  const ms = date.getTime() - dayStart;
  if (ms >= 0 && ms < DAY) {
    const seconds = Math.floor(ms / 1000);
    const minutes = Math.floor(seconds / 60);
    return `${dayText}${TWO[Math.floor(minutes / 60)]}:${TWO[minutes % 60]}:${TWO[seconds % 60]}.${THREE[ms % 1000]}Z`;
  }
  const text = date.toISOString();
  dayStart = Math.floor(date.getTime() / DAY) * DAY;
  dayText = text.slice(0, -13);
  return text;
}
