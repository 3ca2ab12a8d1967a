const LONGEST = 10_000;

/** How long to rest after a read that took `cost` milliseconds, so that watching takes a twentieth of the time. */
export function pollDelay(cost: number, shortest = 1000): number {
  return Math.max(shortest, Math.min(cost * 20, LONGEST));
}
