import type { WorkerOptions } from "./options.ts";

/** A running worker. It keeps the process alive until it is stopped. */
export interface Worker extends AsyncDisposable {
  /**
   * Claims nothing more, lets running commands finish within the grace period, and hands back the rest at
   * no cost in attempts. With `now` it hands them back at once, also if it was already stopping.
   */
  close(options?: { now?: boolean }): Promise<void>;
}

/** Starts a worker inside this process. It installs no signal handlers. */
export async function startWorker(options: WorkerOptions = {}): Promise<Worker> {
  // Loaded on demand, so that a process that only submits does not pay for it.
  const { WorkerProcess } = await import("./worker.ts");
  const worker = await WorkerProcess.start(options);
  return {
    close: ({ now = false } = {}) => worker.stop(now),
    [Symbol.asyncDispose]: () => worker.stop(false),
  };
}
