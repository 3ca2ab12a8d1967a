// What a handler is told is stored as text that the database does not read. The first run decodes it, as a replay does.
import { parse, stringify } from "devalue";
import { Value } from "surrealdb";
import { decode } from "../../wire/decode.ts";
import { encode } from "../../wire/encode.ts";
import { reviveError } from "./revive-error.ts";
import { toStorable } from "./storable.ts";
import { copyThrown, ErrorRecord, HeadersRecord } from "./thrown.ts";

const REDUCERS: Record<string, (value: unknown) => unknown> = {
  Surreal: (value) => value instanceof Value && Uint8Array.from(encode(value)),
  Error: (value) => value instanceof ErrorRecord && { ...value },
  Headers: (value) => value instanceof HeadersRecord && value.fields,
  // JSON from outside can have this key, which the library refuses in an object.
  Fields: (value) => Object.hasOwn(Object(value), "__proto__") && Object.entries(value as object),
};

const REVIVERS = {
  Surreal: (bytes: Uint8Array) => decode(bytes),
  Error: reviveError,
  Headers: (fields: [string, string][]) => new Headers(fields),
  Fields: Object.fromEntries,
};

/** Throws a `ValidationError` for a value that cannot be stored whole. `root` names it there. */
export function encodeValue(value: unknown, root: string, maxBytes = Number.POSITIVE_INFINITY): string {
  return stringify(toStorable(value, root, maxBytes, "opaque").value, REDUCERS);
}

export function encodeThrown(thrown: unknown): string {
  return stringify(copyThrown(thrown).value, REDUCERS);
}

export function decodeValue(text: string): unknown {
  return parse(text, REVIVERS);
}
