export const UNITS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };

/** The longest delay that `setTimeout` honours; a longer one fires at once. */
export const MAX_TIMER = 2 ** 31 - 1;

/** Milliseconds as people read them: `250ms`, `1.5s`, `3m`. */
export function formatDuration(ms: number): string {
  const [unit, size] = Object.entries(UNITS).findLast(([name, size]) => name !== "w" && ms >= size) ?? [
    "ms",
    1,
  ];
  return `${Number((ms / size).toFixed(1))}${unit}`;
}
