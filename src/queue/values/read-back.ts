import { createHash } from "node:crypto";
import { decode } from "../../wire/decode.ts";
import { encode } from "../../wire/encode.ts";

function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted);
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== "object" || value === null || Object.getPrototypeOf(value) !== Object.prototype)
    return value;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(
    fields.sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, field]) => [name, sorted(field)]),
  );
}

/** What the database would give back for a readable value. */
export function readBack(storable: unknown): unknown {
  return decode(encode(sorted(storable)));
}

/** The same for a readable value before it is written and after it is read. */
export function digestOf(storable: unknown): string {
  return createHash("sha256")
    .update(encode(sorted(storable)))
    .digest("base64url")
    .slice(0, 22);
}
