import { MAX_TIMER } from "../config/time-units.ts";

const FIRST_BACKOFF = 100;
const MAX_BACKOFF = 1000;

/**
 * Runs one step at a time, for ever. A step returns the milliseconds until the next, and `wake()` cuts that
 * short. A step that throws is reported and tried again. A sleeping loop holds the process open only while
 * it has a time to wake at.
 */
export class Loop {
  readonly #step: () => Promise<number>;
  readonly #onError: (error: unknown) => void;
  #state: "sleeping" | "backing off" | "running" | "woken" | "closed" = "sleeping";
  #timer: NodeJS.Timeout | undefined;
  #running: Promise<void> | undefined;
  #backoff = FIRST_BACKOFF;
  #onRest: (() => void)[] = [];

  constructor(step: () => Promise<number>, onError: (error: unknown) => void) {
    this.#step = step;
    this.#onError = onError;
  }

  wake(): void {
    if (this.#state === "running") this.#state = "woken";
    else if (this.#state === "sleeping") this.#start();
  }

  /** Wakes the loop, and waits until it next has nothing to do. */
  rested(): Promise<void> {
    if (this.#state === "closed") return Promise.resolve();
    this.wake();
    return new Promise((resolve) => this.#onRest.push(resolve));
  }

  /** Starts no further step, and waits for the one in progress. */
  async close(): Promise<void> {
    this.#state = "closed";
    clearTimeout(this.#timer);
    await this.#running;
    this.#rest();
  }

  #start(): void {
    clearTimeout(this.#timer);
    this.#state = "woken";
    // Deferred, so that all the wakes of one tick share a step.
    this.#running = new Promise<void>((resolve) => process.nextTick(resolve)).then(() => this.#run());
  }

  async #run(): Promise<void> {
    while (this.#state !== "closed") {
      this.#state = "running";
      try {
        const delay = await this.#step();
        this.#backoff = FIRST_BACKOFF;
        if (delay <= 0 || this.#state !== "running") continue;
        this.#sleep("sleeping", delay);
        this.#rest();
      } catch (error) {
        this.#sleep("backing off", this.#backoff * (0.5 + Math.random() / 2));
        this.#backoff = Math.min(this.#backoff * 2, MAX_BACKOFF);
        this.#onError(error);
      }
      return;
    }
  }

  #sleep(state: "sleeping" | "backing off", delay: number): void {
    if (this.#state === "closed") return;
    this.#state = state;
    if (Number.isFinite(delay))
      this.#timer = setTimeout(() => this.#start(), Math.min(Math.ceil(delay), MAX_TIMER));
  }

  #rest(): void {
    for (const resolve of this.#onRest.splice(0)) resolve();
  }
}
