// A wait that has lost a race is given up, and one that nobody awaited is a mistake. If the winner had ended before the
// race began, the two differ only in who subscribed to the wait's promise.
import type { Unit } from "./unit.ts";

const units = new WeakMap<object, Unit>();

function isCalledByRace(callee: (...args: never[]) => unknown): boolean {
  const [{ stackTraceLimit }, caller] = [Error, { stack: "" }];
  Reflect.set(Error, "stackTraceLimit", 1);
  Error.captureStackTrace(caller, callee);
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  return /\b(race|any) \(/.test(String(caller.stack));
}

function then(this: Promise<unknown>, ...reactions: Parameters<Promise<unknown>["then"]>): Promise<unknown> {
  const unit = units.get(this) as Unit;
  if (!unit.hasRaced && reactions[0] && reactions[1]) unit.hasRaced = isCalledByRace(then);
  return noteRaces(unit, Promise.prototype.then.apply(this, reactions));
}

/** A `then` on a promise itself would put V8's fast paths out of use for the whole process. */
// biome-ignore lint/suspicious/noThenProperty: it is the prototype of promises.
const WATCHED = Object.create(Promise.prototype, { then: { value: then } });

/** Tells the unit if this promise, or one that is chained to it, is given to `Promise.race` or `Promise.any`. */
export function noteRaces<T>(unit: Unit, promise: Promise<T>): Promise<T> {
  units.set(promise, unit);
  return Object.setPrototypeOf(promise, WATCHED);
}
