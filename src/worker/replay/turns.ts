// A turn is all that runs before the promise queue is empty. What happens within one is the same on every run.

let turn = 0;
let isCounting = false;

/** A tick that is asked for from the promise queue comes only once that is empty. */
function afterTurn(callback: () => void): void {
  queueMicrotask(() => process.nextTick(callback));
}

export function endOfTurn(): Promise<void> {
  return new Promise(afterTurn);
}

/** Two calls give the same number unless a timer or I/O could have come between them. */
export function currentTurn(): number {
  if (!isCounting) {
    isCounting = true;
    afterTurn(() => {
      isCounting = false;
      turn++;
    });
  }
  return turn;
}
