import { z } from "zod";
import { callback } from "../config/callback.ts";
import { parseOptions } from "../config/issues.ts";
import type { CommandContext } from "./context.ts";
import type { Submission } from "./options/submit-options.ts";

/** Code that wraps every submit, every run, or both. */
export interface Middleware {
  /**
   * Call `next` with the submission, changed or not, and return the id that it gives. Throw to refuse the submit. It
   * does not see cron ticks, triggers or follow-ups.
   */
  submit?(submission: Submission, next: (submission: Submission) => Promise<string>): Promise<string>;
  /** Call `next` to run the handler, and return its result or another. What this throws fails the attempt. */
  run?(ctx: CommandContext, next: () => Promise<unknown>): unknown;
}

// Global for the same reason as the registry. It is replaced and never changed, so a call in progress keeps its chain.
const KEY = Symbol.for("surreal-commands.middleware");
const NONE: readonly Middleware[] = [];

const hook = callback().optional();
const middlewareSchema = z
  .object({ submit: hook, run: hook })
  .refine(({ submit, run }) => submit ?? run, "must have submit or run");

/** This process's middleware, outermost first. */
export function listMiddleware(): readonly Middleware[] {
  return Reflect.get(globalThis, KEY) ?? NONE;
}

export function addMiddleware(middleware: Middleware): () => void {
  parseOptions(middlewareSchema, middleware, "Cannot use this middleware");
  const others = (): Middleware[] => listMiddleware().filter((other) => other !== middleware);
  if (!listMiddleware().includes(middleware)) Reflect.set(globalThis, KEY, [...others(), middleware]);
  return () => void Reflect.set(globalThis, KEY, others());
}

/** Passes a submission through the chain, and at its end to `store`. */
export function aroundSubmit(
  chain: readonly Middleware[],
  submission: Submission,
  store: (submission: Submission) => Promise<string>,
): Promise<string> {
  const from = async (index: number, given: Submission): Promise<string> => {
    const middleware = chain[index];
    if (!middleware) return store(given);
    const next = (changed = given): Promise<string> => from(index + 1, changed);
    return middleware.submit ? middleware.submit(given, next) : next();
  };
  return from(0, submission);
}

/** Calls `handle` inside the chain. */
export function aroundRun(
  chain: readonly Middleware[],
  ctx: CommandContext,
  handle: () => Promise<unknown>,
): Promise<unknown> {
  const from = async (index: number): Promise<unknown> => {
    const middleware = chain[index];
    if (!middleware) return handle();
    return middleware.run ? middleware.run(ctx, () => from(index + 1)) : from(index + 1);
  };
  return from(0);
}
