// A value that cannot be stored whole is refused. An error cannot be, so it keeps what a `catch` block could ask of it.
import { types } from "node:util";
import { Value } from "surrealdb";

type Field = [name: string, value: unknown];

/** An error as it is stored. */
export class ErrorRecord {
  /** The names of its class and of those that it extends, down to `Error`. */
  classes: string[] = [];
  fields: Field[] = [];
  /** Those that are not enumerable, such as its message, stack and cause, and what its getters gave. */
  hidden: Field[] = [];
  /** Fields under `Symbol.for` keys, by which libraries know their own errors. */
  marks: Field[] = [];

  /** Its readable form. */
  toJSON(): object {
    const shown = this.hidden.filter(([name]) =>
      ["name", "message", "code", "cause", "errors"].includes(name),
    );
    return Object.fromEntries([...shown, ...this.fields]);
  }
}

/** The names of the classes that each revived error had. */
export const lineages = new WeakMap<object, string[]>();

/** A response's headers, as they are stored. */
export class HeadersRecord {
  fields: [string, string][] = [];

  toJSON(): object {
    return Object.fromEntries(this.fields);
  }
}

const MAX_DEPTH = 8;
const MAX_BYTES = 256 * 1024;
const MAX_TEXT = 32_000;
/** HTTP clients hang whole requests, with their credentials, on their errors. */
const PRIVATE = /^(config|options|req|request)$|authorization|cookie|password|secret$|api.?key|token$/i;
const OF_RESPONSE = ["status", "statusText", "ok", "headers"];
const LEFT_OUT = Symbol();

function* prototypesOf(value: object): Generator<object> {
  // The last is `Object.prototype`, of whichever realm.
  for (let next = Object.getPrototypeOf(value); next && Object.getPrototypeOf(next); ) {
    yield next;
    next = Object.getPrototypeOf(next);
  }
}

/** The names of the getters that a value has from its class. */
export function gettersOf(value: object): string[] {
  return [...prototypesOf(value)].flatMap((prototype) =>
    Object.entries(Object.getOwnPropertyDescriptors(prototype)).flatMap(([name, { get }]) =>
      get ? name : [],
    ),
  );
}

class ThrownCopier {
  bytes = 0;
  readonly #ancestors: object[] = [];

  copy(value: unknown): unknown {
    if (typeof value === "function" || typeof value === "symbol") return LEFT_OUT;
    this.bytes += typeof value === "string" ? Math.min(value.length, MAX_TEXT) + 8 : 8;
    if (typeof value === "string") return value.slice(0, MAX_TEXT);
    if (typeof value !== "object" || value === null || value instanceof Value) return value;
    if (this.#ancestors.includes(value) || this.#ancestors.length === MAX_DEPTH) return LEFT_OUT;
    this.#ancestors.push(value);
    try {
      return this.#object(value);
    } catch {
      // A proxy or an iterator of the user's has thrown.
      return LEFT_OUT;
    } finally {
      this.#ancestors.pop();
    }
  }

  #object(value: object): unknown {
    if (value instanceof Error || types.isNativeError(value)) return this.#error(value);
    if (value instanceof Date) return new Date(value);
    if (value instanceof Uint8Array) {
      this.bytes += value.length;
      return this.bytes > MAX_BYTES ? LEFT_OUT : new Uint8Array(value);
    }
    if (Array.isArray(value)) return this.#items(value);
    if (value instanceof Set) return new Set(this.#items(value));
    if (value instanceof Map) return new Map(this.#items(value).filter(Array.isArray) as Field[]);
    const tag = Reflect.get(value, Symbol.toStringTag);
    if (tag === "Headers") {
      const fields = this.#items([...(value as Headers)].filter(([name]) => !PRIVATE.test(name)));
      return Object.assign(new HeadersRecord(), { fields });
    }
    // A socket or a stream.
    if (typeof Reflect.get(value, "emit") === "function") return LEFT_OUT;
    return Object.fromEntries(this.#fields(value, tag === "Response" ? OF_RESPONSE : Object.keys(value)));
  }

  #error(error: Error): ErrorRecord {
    const [prototypes, keys] = [[...prototypesOf(error)], Object.keys(error)];
    const names = ["name", "message", "stack", ...[error, ...prototypes].flatMap(Object.getOwnPropertyNames)];
    const marks = Object.getOwnPropertySymbols(error).flatMap((symbol): Field[] => {
      const [name, value] = [Symbol.keyFor(symbol), Reflect.get(error, symbol)];
      return name !== undefined && typeof value === "boolean" ? [[name, value]] : [];
    });
    return Object.assign(new ErrorRecord(), {
      classes: lineages.get(error) ?? prototypes.map(({ constructor: { name } }) => name),
      hidden: this.#fields(error, new Set(names.filter((name) => !keys.includes(name)))),
      fields: this.#fields(error, keys),
      marks,
    });
  }

  #items(items: Iterable<unknown>): unknown[] {
    const copies: unknown[] = [];
    for (const item of items) {
      if (this.bytes > MAX_BYTES) break;
      const copy = this.copy(item);
      copies.push(copy === LEFT_OUT ? undefined : copy);
    }
    return copies;
  }

  #fields(owner: object, names: Iterable<string>): Field[] {
    const fields: Field[] = [];
    for (const name of names) {
      if (PRIVATE.test(name)) continue;
      try {
        const value = Reflect.get(owner, name);
        // Past the limit, an error still keeps its message and its code.
        if (this.bytes > MAX_BYTES && (typeof value === "object" || this.#ancestors.length > 1)) continue;
        const copy = this.copy(value);
        if (copy !== LEFT_OUT) fields.push([name, copy]);
      } catch {
        // A getter has thrown, and would have thrown at the handler too.
      }
    }
    return fields;
  }
}

/** A bounded copy of anything thrown, without credentials. Never throws itself. */
export function copyThrown(thrown: unknown): { value: unknown; bytes: number } {
  const copier = new ThrownCopier();
  const value = copier.copy(thrown);
  return { value: value === LEFT_OUT ? undefined : value, bytes: copier.bytes };
}
