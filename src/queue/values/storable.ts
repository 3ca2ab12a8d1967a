import { types } from "node:util";
import { Value } from "surrealdb";
import { formatPath } from "../../config/issues.ts";
import { ValidationError } from "../../errors.ts";
import { beyondRetry } from "../../registry/errors/permanent-error.ts";
import { copyThrown, gettersOf } from "./thrown.ts";

export const DEFAULT_MAX_PAYLOAD = 16 * 2 ** 20;
const MAX_DEPTH = 100;
const LAST_DATE = 8.2e15;

/** A private copy of a value, and about how many bytes it takes. */
export interface Storable {
  value: unknown;
  bytes: number;
}

/** `readable` is a value that the database understands. `opaque` goes through `codec.ts`, and so keeps more types. */
type Form = "readable" | "opaque";

class Copier {
  bytes = 0;
  readonly #path: PropertyKey[] = [];
  readonly #ancestors: object[] = [];
  readonly #root: string;
  readonly #maxBytes: number;
  readonly #isOpaque: boolean;

  constructor(root: string, maxBytes: number, form: Form) {
    this.#root = root;
    this.#maxBytes = maxBytes;
    this.#isOpaque = form === "opaque";
  }

  copy(value: unknown): unknown {
    this.#count(
      typeof value === "string" ? 2 + (value.length < 64 ? value.length : Buffer.byteLength(value)) : 5,
    );
    if (typeof value === "function" || typeof value === "symbol") this.#refuse(`is a ${typeof value}`);
    if (typeof value === "bigint" && !this.#isOpaque && BigInt.asIntN(64, value) !== value)
      this.#refuse("is an integer past 64 bits");
    if (typeof value !== "object" || value === null) return value;

    if (this.#ancestors.includes(value)) this.#refuse("is circular");
    if (this.#ancestors.push(value) > MAX_DEPTH) this.#refuse(`is nested more than ${MAX_DEPTH} levels deep`);
    const isPlain = Object.getPrototypeOf(value) === Object.prototype && !hasToJson(value);
    const copy = isPlain ? this.#fields(value) : this.#instance(value);
    this.#ancestors.pop();
    return copy;
  }

  #instance(value: object): unknown {
    if (value instanceof Value) return value;
    if (value instanceof Date)
      return Math.abs(value.getTime()) < LAST_DATE ? new Date(value) : this.#refuse("is an invalid date");
    if (value instanceof Uint8Array || value instanceof ArrayBuffer) {
      this.#count(value.byteLength);
      return new Uint8Array(value instanceof ArrayBuffer ? value.slice(0) : value);
    }
    // Before `toJSON`, with which an HTTP client's error gives away its request.
    if (value instanceof Error || types.isNativeError(value)) {
      const { value: record, bytes } = copyThrown(value);
      if (!this.#isOpaque) return this.copy(record);
      this.#count(bytes);
      return record;
    }
    if (hasToJson(value)) return this.copy(value.toJSON());
    if (Array.isArray(value) || value instanceof Set) {
      const items = Array.from(value, (item, index) => this.#child(index, item));
      return value instanceof Set ? new Set(items) : items;
    }
    if (types.isTypedArray(value)) {
      if (!this.#isOpaque) return this.#instance([...value]);
      this.#count(value.byteLength);
      return value.slice();
    }
    if (value instanceof Map) return this.#map(value);

    // A URLSearchParams, a RegExp or a Promise keeps its state out of sight, and would come back as {}.
    const name = value.constructor?.name;
    if (name && name !== "Object" && Object.keys(value).length === 0 && gettersOf(value).length === 0)
      this.#refuse(`is a ${name}`);
    const getters = gettersOf(value).filter((key) => !Object.hasOwn(value, key));
    if (getters.length > 0)
      this.#refuse(
        `is a ${name}`,
        ` without losing its getters (${getters.slice(0, 5).join(", ")}${getters.length > 5 ? ", …" : ""}). ` +
          `Use a plain object of the fields that you need, such as { ${getters[0]} }`,
      );
    return this.#fields(value);
  }

  #map(map: Map<unknown, unknown>): unknown {
    if (this.#isOpaque)
      return new Map(Array.from(map, ([key, item], at) => [this.#child(at, key), this.#child(at, item)]));
    if ([...map.keys()].some((key) => typeof key !== "string"))
      this.#refuse("is a Map with keys that are not strings");
    return this.#fields(Object.fromEntries(map));
  }

  #fields(value: object): object {
    const copy: Record<string, unknown> = { ...value };
    for (const key of Object.keys(copy)) {
      this.#count(key.length + 1);
      copy[key] = this.#child(key, copy[key]);
    }
    if (this.#isOpaque)
      for (const key of Object.getOwnPropertySymbols(copy)) Reflect.deleteProperty(copy, key);
    return copy;
  }

  #child(key: PropertyKey, value: unknown): unknown {
    this.#path.push(key);
    const copy = this.copy(value);
    this.#path.pop();
    return copy;
  }

  #count(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > this.#maxBytes)
      this.#refuse(`takes ${this.#root} past the limit of ${this.#maxBytes} bytes (maxPayloadBytes)`);
  }

  #refuse(reason: string, advice = ""): never {
    const path = formatPath(this.#root, this.#path.slice(0, 12)) + (this.#path.length > 12 ? "…" : "");
    throw beyondRetry(new ValidationError(`${path} ${reason}, and cannot be stored${advice}`));
  }
}

function hasToJson(value: object): value is { toJSON(): unknown } {
  return typeof (value as { toJSON?: unknown }).toJSON === "function";
}

/**
 * Copies a value for a later write, so that its owner can go on changing it. Throws a `ValidationError`
 * that names the path of anything that could not be stored whole.
 */
export function toStorable(
  value: unknown,
  root: string,
  maxBytes: number,
  form: Form = "readable",
): Storable {
  const copier = new Copier(root, maxBytes, form);
  return { value: copier.copy(value), bytes: copier.bytes };
}
