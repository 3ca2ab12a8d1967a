import type { ValueKind } from "../portable/codec.ts";
import { unitsOf } from "../portable/decimal.ts";

// Text whose bytes sort as the values do. Scores would round 64-bit integers and decimals, and cannot hold text.

export const MISSING = "0\0";
export const NULL = "1\0";
/** Begins the sort key of every value, and of nothing else. */
export const PRESENT = "2";

const bits = Buffer.alloc(8);

function ofFloat(value: number): string {
  bits.writeDoubleBE(value + 0);
  if (value < 0) for (let at = 0; at < 8; at++) bits[at] = ~(bits[at] as number);
  else bits[0] = (bits[0] as number) | 0x80;
  return bits.toString("hex");
}

function ofWhole(value: bigint, size: number): string {
  return (value + (1n << BigInt(size - 1))).toString(16).padStart(size / 4, "0");
}

/** Frees NUL to end a key, and keeps the order. */
export function ofText(text: string): string {
  return text.replaceAll("\x01", "\x01\x02").replaceAll("\0", "\x01\x01");
}

/** From a value as its codec encodes it. */
export function sortKey(kind: ValueKind, json: unknown): string {
  if (json == null) return json === null ? NULL : MISSING;
  return `${PRESENT}${body(kind, json)}\0`;
}

function body(kind: ValueKind, json: unknown): string {
  if (kind === "int" || kind === "number") return ofFloat(json as number);
  if (kind === "datetime") return ofFloat(Date.parse(json as string));
  if (kind === "bigint" || kind === "duration")
    return ofWhole(BigInt(json as string), kind === "bigint" ? 64 : 128);
  return kind === "decimal" ? ofWhole(unitsOf(json) as bigint, 256) : ofText(String(json));
}

/** Orders text as Redis does, by its UTF-8 bytes. JavaScript's own order differs beyond U+D7FF. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const isPlain = !/[\ud800-\udfff]/.test(a) && !/[\ud800-\udfff]/.test(b);
  return isPlain ? (a < b ? -1 : 1) : Buffer.compare(Buffer.from(a), Buffer.from(b));
}
