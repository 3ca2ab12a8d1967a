// Date's own conversions are the largest cost of a bulk write or read. Neighbouring rows mostly share their day,
// so only the time of day is worked out for each.

const DAY = 864e5;
const digits = (count: number, width: number): string[] =>
  Array.from({ length: count }, (_, n) => String(n).padStart(width, "0"));
const [TWO, THREE] = [digits(60, 2), digits(1000, 3)];

const TIME_OF_DAY = /T([01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;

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

/** What `new Date(text)` gives. */
export function parseIsoTime(text: string): Date {
  if (text.length === dayText.length + 13 && text.startsWith(dayText) && TIME_OF_DAY.test(text)) {
    const digit = (place: number): number => text.charCodeAt(dayText.length + place) - 48;
    const minutes = (digit(0) * 10 + digit(1)) * 60 + digit(3) * 10 + digit(4);
    const seconds = minutes * 60 + digit(6) * 10 + digit(7);
    return new Date(dayStart + seconds * 1000 + digit(9) * 100 + digit(10) * 10 + digit(11));
  }
  const date = new Date(text);
  if (!Number.isNaN(date.getTime())) formatIsoTime(date);
  return date;
}
