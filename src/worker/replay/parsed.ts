// A schema can add chance to a value, as a default of `randomUUID()` does. So what it made of the value is recorded.
import { Value } from "surrealdb";
import { decodeValue, encodeValue } from "../../queue/values/codec.ts";
import { toStorable } from "../../queue/values/storable.ts";

/** A new value, or changes to some fields. */
type Difference = { value: unknown } | { fields: Map<string, Difference> };

/** How a parsed value differs from the one that was given. */
export interface Parsed {
  difference: Difference | undefined;
  /** Some of it is no data, such as an instance that a transform made. Only the schema can make that again. */
  needsSchema: boolean;
}

type Fields = Record<string, unknown>;

const MAX_DEPTH = 90;

const isClass = (value: unknown, { prototype }: { prototype: object }): boolean =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === prototype;

const hasFields = (value: unknown): value is Fields => isClass(value, Object) || isClass(value, Array);

/** Whether a value comes back from the history just as it is. */
export function isData(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return !["function", "symbol"].includes(typeof value);
  if (isClass(value, Date)) return !Number.isNaN(Number(value));
  if (value instanceof Value || isClass(value, Uint8Array)) return true;
  const parts = hasFields(value)
    ? Object.values(value)
    : isClass(value, Map) || isClass(value, Set)
      ? value
      : undefined;
  return Boolean(
    parts && depth < MAX_DEPTH && [...(parts as unknown[])].every((part) => isData(part, depth + 1)),
  );
}

/** Compares a value with what a schema made of it. The answer shares nothing with either. */
export function compare(given: unknown, parsed: unknown): Parsed {
  let needsSchema = false;
  const walk = (before: unknown, after: unknown, depth: number): Difference | undefined => {
    if (Object.is(before, after)) return undefined;
    if (before instanceof Date && after instanceof Date && +before === +after) return undefined;
    const isAlike =
      hasFields(before) &&
      hasFields(after) &&
      (Array.isArray(after) ? before.length === after.length : !Array.isArray(before));
    if (!isAlike && isData(after))
      return { value: toStorable(after, "args", Number.POSITIVE_INFINITY, "opaque").value };
    needsSchema ||= !isAlike;
    if (!hasFields(after) || depth === MAX_DEPTH) return undefined;
    let fields: Map<string, Difference> | undefined;
    for (const key of Object.keys(after)) {
      const difference = walk(isAlike ? before[key] : undefined, after[key], depth + 1);
      if (difference) fields = (fields ?? new Map()).set(key, difference);
    }
    return fields && { fields };
  };
  return { difference: walk(given, parsed, 0), needsSchema };
}

function apply(value: unknown, difference: Difference | undefined): unknown {
  if (!difference) return value;
  if ("value" in difference) return difference.value;
  if (!hasFields(value)) return value;
  const changed = Array.from(difference.fields, ([key, inner]) => [key, apply(value[key], inner)]);
  const fields = Object.fromEntries(changed);
  return Array.isArray(value) ? Object.assign([...value], fields) : { ...value, ...fields };
}

export const encodeParsed = (parsed: Parsed): string => encodeValue(parsed, "The parsed value");

/** A value as the handler first saw it, from what the schema makes of it now. */
export const asFirstParsed = (parsed: unknown, text: string): unknown =>
  apply(parsed, (decodeValue(text) as Parsed).difference);

/** The same for a value that the schema no longer takes, if it can be had without. */
export function withoutSchema(given: unknown, text: string | undefined): { value: unknown } | undefined {
  const { difference, needsSchema } =
    text === undefined ? ({} as Partial<Parsed>) : (decodeValue(text) as Parsed);
  return needsSchema ? undefined : { value: apply(given, difference) };
}
