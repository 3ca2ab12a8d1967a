import type { AsyncLocalStorage } from "node:async_hooks";

/** What code that a handler has called can ask of the handler's run. */
export interface RunningHandler {
  /** Frees the slot for other commands. The function that it returns takes a slot again. */
  lendSlot(): () => Promise<void>;
  /** Notes something to take back if the handler is left waiting. The function that it returns forgets it. */
  lend(takeBack: () => void): () => void;
  /** Stores what the present step has submitted, if that has one of these ids. Answers nothing if there is no need. */
  storeSubmits?(ids: readonly string[]): Promise<void> | undefined;
  /** Rejects if that command proves to be waiting for this one. */
  watchForCycle?(id: string, over: AbortSignal): Promise<never>;
}

/** A worker keeps its `AsyncLocalStorage` here. Global, because a handler may have loaded a second copy of this package. */
export const HANDLER_SCOPE = Symbol.for("surreal-commands.handler-scope");

/** The run of the handler that has called this code, if one has. */
export function runningHandler(): RunningHandler | undefined {
  const scopes: AsyncLocalStorage<{ run: RunningHandler }> | undefined = Reflect.get(
    globalThis,
    HANDLER_SCOPE,
  );
  return scopes?.getStore()?.run;
}

/** Calls `use` once these commands exist. A step's submits wait for its end, unless it needs them before. */
export function onceSubmitted<T>(ids: readonly string[], use: () => Promise<T>): Promise<T> {
  return runningHandler()?.storeSubmits?.(ids)?.then(use) ?? use();
}

/** Waits for another command. A handler gives up its slot meanwhile, since that command may need it. */
export async function waitWithoutSlot<T>(id: string, wait: () => Promise<T>): Promise<T> {
  const run = runningHandler();
  if (!run) return wait();
  const [takeSlot, over] = [run.lendSlot(), new AbortController()];
  try {
    const cycle = run.watchForCycle?.(id, over.signal);
    return await Promise.race([onceSubmitted([id], wait), ...(cycle ? [cycle] : [])]);
  } finally {
    over.abort();
    await takeSlot();
  }
}
