import { type ErrorRecord, lineages } from "./thrown.ts";

const ordinary = Function.prototype[Symbol.hasInstance];
let isInstalled = false;

/**
 * A new process cannot look a class up by its name, yet `error instanceof CardDeclined` must hold there as it did
 * in the first. Error classes inherit this hook from `Error`, so the test itself supplies the class. It changes the
 * answer only for a revived error, and is installed only once there is one of a class that is not built in.
 */
function answerInstanceof(): void {
  if (isInstalled) return;
  isInstalled = true;
  const next = Error[Symbol.hasInstance];
  Reflect.defineProperty(Error, Symbol.hasInstance, {
    configurable: true,
    value(this: typeof Error, value: object): boolean {
      if (next.call(this, value)) return true;
      if (!lineages.get(value)?.includes(this.name)) return false;
      // It gains the class's methods, unless that would take another's away.
      if (ordinary.call(value.constructor, this.prototype)) Reflect.setPrototypeOf(value, this.prototype);
      return true;
    },
  });
}

const BUILT_IN = [
  AggregateError,
  DOMException,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
  Error,
];

/** Makes an error again from what was stored of it. */
export function reviveError({ classes, fields, hidden, marks }: ErrorRecord): Error {
  const base = BUILT_IN.find(({ name }) => classes.includes(name)) ?? Error;
  const error: Error = Object.setPrototypeOf(new Error(), base.prototype);
  const define = (key: PropertyKey, value: unknown, enumerable: boolean): unknown =>
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  for (const [name, value] of hidden) define(name, value, false);
  for (const [name, value] of fields) define(name, value, true);
  for (const [name, value] of marks) define(Symbol.for(name), value, false);
  if (classes[0] !== base.name) {
    lineages.set(error, classes);
    answerInstanceof();
  }
  return error;
}
