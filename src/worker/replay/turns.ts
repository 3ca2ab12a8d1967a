// A turn is all that runs before the promise queue is empty. What happens within one is the same on every run.
import { outsideScope } from "../run/scope.ts";

let turn = 0;
/** Absent while nobody has asked when this turn ends. */
let waiting: (() => void)[] | undefined;

function endTurn(): void {
  const callbacks = waiting ?? [];
  waiting = undefined;
  turn++;
  for (const callback of callbacks) callback();
}

/** A tick that is asked for from the promise queue comes only once that is empty. All runs share the one. */
function watchTurn(): (() => void)[] {
  if (!waiting) outsideScope(() => queueMicrotask(() => process.nextTick(endTurn)));
  waiting ??= [];
  return waiting;
}

/** Calls back at the start of the next turn, outside any handler's scope. */
export function afterTurn(callback: () => void): void {
  watchTurn().push(callback);
}

/** Two calls give the same number unless a timer or I/O could have come between them. */
export function currentTurn(): number {
  watchTurn();
  return turn;
}
