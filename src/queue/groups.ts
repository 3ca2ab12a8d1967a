import type { CommandId } from "./ids.ts";

/** Commands that share a name and a tenant, as the journal lists them. No tenant is `""`. */
export interface Group {
  app: string;
  name: string;
  tenant: string;
  ids: CommandId[];
}

/** Splits items by a key, keeping their order within each part. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Splits items into runs of at most `size`. */
export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

const MAX_BATCH_BYTES = 4 * 2 ** 20;

/** How many items from the front fit in one statement. Always at least one. */
export function batchSize(items: readonly { bytes: number }[], maxCount: number): number {
  let [count, bytes] = [0, 0];
  for (const item of items) {
    bytes += item.bytes;
    if (count === maxCount || (count > 0 && bytes > MAX_BATCH_BYTES)) break;
    count++;
  }
  return count;
}
