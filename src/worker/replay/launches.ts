import { ConfigError } from "../../errors.ts";
import type { Task } from "./unit.ts";

/**
 * The submits whose middleware is waiting for `next`. Each must get an answer, even one that is never stored, since a
 * middleware may hold a lock until then.
 */
export class Launches {
  readonly #waiting = new Map<Task, () => void>();

  get size(): number {
    return this.#waiting.size;
  }

  /** Settles as `stored` does, unless the task is dropped first. */
  track<T>(task: Task, stored: Promise<T>, onDropped: () => void): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.#waiting.set(task, () => {
        onDropped();
        reject(new ConfigError("The submit was not stored, since the run that began it had stopped."));
      });
      stored.then(resolve, reject);
    }).finally(() => this.#waiting.delete(task));
  }

  drop(task: Task): void {
    this.#waiting.get(task)?.();
  }

  dropAll(): void {
    for (const drop of this.#waiting.values()) drop();
  }
}
