import { AsyncLocalStorage } from "node:async_hooks";
import type { Logger } from "pino";
import { HANDLER_SCOPE, type RunningHandler } from "../../handler-scope.ts";
import type { Unit } from "../replay/unit.ts";

/** The run whose handler started the code that is now executing. */
export interface Scope {
  run: RunningHandler;
  origin: {
    ctx: { readonly log: Logger };
    /** Fails the attempt for a stray error. Absent once the handler has ended. */
    fail: ((error: unknown) => void) | undefined;
  };
  /** The step whose work it is. */
  step?: Unit;
}

export const scopes: AsyncLocalStorage<Scope | undefined> =
  Reflect.get(globalThis, HANDLER_SCOPE) ?? new AsyncLocalStorage();
Reflect.set(globalThis, HANDLER_SCOPE, scopes);

/** Runs code of our own, which is no part of whatever handler has caused it. */
export const outsideScope = <T>(work: () => T): T => scopes.run(undefined, work);
