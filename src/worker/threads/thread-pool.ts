import type { Worker as Thread } from "node:worker_threads";
import type { Level } from "pino";
import { startThread } from "../../config/entry-point.ts";
import { messageOf } from "../../errors.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import type { RetryPolicy } from "../../registry/options/retry.ts";
import { decode } from "../../wire/decode.ts";
import { encode } from "../../wire/encode.ts";
import type { ServiceSettings, Services } from "../context/services.ts";
import { handlerLevel, type LinePlace, RunLog } from "../logging/run-log.ts";
import { failure } from "../run/outcome.ts";
import type { Run } from "../run/run.ts";

/** What a handler thread starts with. Functions cannot cross, so pool hooks stay behind. */
export interface ThreadSettings extends ServiceSettings {
  retry: RetryPolicy;
  logLevel: string;
}

export interface Assignment {
  rows: ClaimedRow[];
  file: string;
  failOnCrash: boolean;
}

/** Assignments and outcomes cross as CBOR, which keeps record ids and decimals whole. */
export type ToThread = { assignment: Uint8Array } | { abort: string; index: number } | { resume: number };
export type FromThread =
  | { ready: true }
  | { outcomes: Uint8Array }
  | { line: string; place?: LinePlace }
  | { lend: number }
  | { reclaim: number }
  | { flushLog: number };

/** How long an aborted handler has to end by itself. */
const TIME_TO_COMPLY = 100;
const IDLE_LIFETIME = 60_000;
const LOGS_KEPT = 10;

/** Runs handlers in threads, one at a time each. A thread is reused unless it had to be stopped. */
export class ThreadPool {
  readonly #settings: ThreadSettings;
  readonly #services: Services;
  readonly #threads = new Set<Thread>();
  /** The logs of each thread's latest runs, newest first. A run can leave code behind that logs or throws. */
  readonly #logs = new WeakMap<Thread, RunLog[]>();
  readonly #idle = new Map<Thread, NodeJS.Timeout>();
  /** Of the line that is being relayed. */
  #place: LinePlace = {};

  constructor(settings: ServiceSettings & { retry: RetryPolicy }, services: Services) {
    const { database, maxPayloadBytes, retry } = settings;
    const pool = {
      ...settings.pool,
      minConnections: 0,
      schemaFile: undefined,
      onConnectionCreate: undefined,
      logQueries: undefined,
    };
    this.#settings = { database, maxPayloadBytes, retry, pool, logLevel: handlerLevel(services.log) };
    this.#services = services;
  }

  /** Settles only once the handler has ended or its thread is gone. */
  execute(runs: readonly Run[], onReady: () => void): Promise<(Outcome | undefined)[]> {
    const thread = this.#take();
    const [first] = runs as [Run];
    const { log, logWriter, flushLog } = this.#services;
    const logs = runs.map(({ row }) => new RunLog(row, log, logWriter, () => this.#place));
    this.#logs.set(thread, [...logs, ...(this.#logs.get(thread) ?? []).slice(0, LOGS_KEPT)]);
    const send = (message: ToThread): void => thread.postMessage(message);
    return new Promise((resolve) => {
      let crash: unknown = new Error("Its thread exited.");
      let killer: NodeJS.Timeout | undefined;
      const loans = new Map<number, () => Promise<void>>();
      let hasEnded = false;
      const onAbort = (run: Run, index: number): void => {
        send({ abort: messageOf(run.reason), index });
        if (runs.every(({ reason }) => reason))
          killer = setTimeout(() => void thread.terminate(), TIME_TO_COMPLY);
      };
      const onError = (error: unknown): void => {
        crash = error;
      };
      const end = (outcomes: (Outcome | undefined)[]): void => {
        clearTimeout(killer);
        hasEnded = true;
        thread.off("message", onMessage).off("error", onError).off("exit", onExit);
        void Promise.all(runs.map(({ row }) => logWriter?.written(row))).then(() => resolve(outcomes));
      };
      const onExit = (): void => end(runs.map((run) => failure(run, crash, this.#settings.maxPayloadBytes)));
      const onMessage = (message: FromThread): void => {
        if ("ready" in message) onReady();
        if ("lend" in message) loans.set(message.lend, first.lendSlot());
        if ("reclaim" in message)
          void Promise.resolve(loans.get(message.reclaim)?.()).then(() => send({ resume: message.reclaim }));
        if ("flushLog" in message)
          void Promise.all(runs.map(({ row }) => flushLog(row))).then(() =>
            send({ resume: message.flushLog }),
          );
        if (!("outcomes" in message)) return;
        this.#rest(thread);
        end(decode<(Outcome | undefined)[]>(message.outcomes));
      };
      thread.on("message", onMessage).on("error", onError).on("exit", onExit);
      for (const [index, run] of runs.entries())
        run.signal.addEventListener("abort", () => void (hasEnded || onAbort(run, index)));
      const assignment: Assignment = {
        rows: runs.map(({ row }) => row),
        file: first.command.definition.file as string,
        failOnCrash: first.failOnCrash,
      };
      send({ assignment: Uint8Array.from(encode(assignment)) });
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#threads].map((thread) => thread.terminate()));
  }

  #take(): Thread {
    for (const [thread, timer] of this.#idle) {
      clearTimeout(timer);
      this.#idle.delete(thread);
      return thread;
    }
    const thread = startThread("handler-thread", import.meta.url, { workerData: this.#settings });
    this.#threads.add(thread);
    thread.on("message", (message: FromThread) => "line" in message && this.#relay(thread, message));
    // An error that a handler left behind must not take the worker down while the thread is idle.
    thread.on("error", () => {});
    thread.on("exit", () => {
      clearTimeout(this.#idle.get(thread));
      this.#idle.delete(thread);
      this.#threads.delete(thread);
    });
    return thread;
  }

  #rest(thread: Thread): void {
    const retire = (): void => {
      this.#idle.delete(thread);
      void thread.terminate();
    };
    this.#idle.set(thread, setTimeout(retire, IDLE_LIFETIME).unref());
  }

  #relay(thread: Thread, { line, place = {} }: { line: string; place?: LinePlace }): void {
    this.#place = place;
    const { level, msg, ...all } = JSON.parse(line) as { level: Level; msg?: string } & Record<
      string,
      unknown
    >;
    const { commandId, command, attempt, ...fields } = all;
    const logger = this.#logs
      .get(thread)
      ?.find(({ logger }) => logger.bindings().commandId === commandId)?.logger;
    if (logger) logger[level](fields, msg);
    else this.#services.log[level](all, msg);
  }
}
