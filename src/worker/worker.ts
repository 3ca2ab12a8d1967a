import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Archive } from "../archive/archive.ts";
import { DEFAULT_CONNECT_POLICY, WORKER_CONNECT_POLICY } from "../db/connection/connect.ts";
import { Link } from "../db/connection/link.ts";
import { resend } from "../db/connection/resend.ts";
import { Loop } from "../db/loop.ts";
import { messageOf } from "../errors.ts";
import type { Topic } from "../queue/cluster/notices.ts";
import { openQueueLink } from "../queue/format/open.ts";
import { foldCharts } from "../queue/history/fold.ts";
import { setArchived } from "../queue/journal/archive-state.ts";
import { foldSomeCounts } from "../queue/journal/counts.ts";
import { commandKey } from "../registry/registry.ts";
import { checkCommands } from "./check-commands.ts";
import { createServices, markRow, type Services } from "./context/services.ts";
import { Dispatcher } from "./dispatch/dispatcher.ts";
import { Served } from "./dispatch/served.ts";
import { checkEngine } from "./liveness/engine-check.ts";
import { Presence } from "./liveness/presence.ts";
import { LogWriter } from "./logging/log-writer.ts";
import { createLogger } from "./logging/logger.ts";
import { type OutcomeListener, Reporter } from "./logging/reporter.ts";
import { resolveWorkerOptions, type WorkerOptions, type WorkerSettings } from "./options.ts";
import { BRIEF_SLEEP, lingerBriefly } from "./replay/linger.ts";
import { AbortedError, claimLost } from "./run/aborted-error.ts";
import { execute } from "./run/execute.ts";
import { OutcomeWriter } from "./run/outcome-writer.ts";
import { checkOwnership } from "./run/ownership.ts";
import { Runner } from "./run/runner.ts";
import { ThreadPool } from "./threads/thread-pool.ts";
import { Archiver } from "./upkeep/archiver.ts";
import { intakeSteps, untilTakenIn } from "./upkeep/intake.ts";
import { Pruner } from "./upkeep/pruner.ts";
import { Publisher } from "./upkeep/publisher.ts";
import { Scheduler } from "./upkeep/scheduler.ts";
import { tidy } from "./upkeep/tidy.ts";
import { Timekeeper } from "./upkeep/timekeeper.ts";
import { LoopGuard } from "./upkeep/trigger-loops.ts";
import { checkTriggers } from "./upkeep/triggers.ts";

/** How long a stopping worker waits for a database that is not answering. */
const LAST_WRITES = 5000;
/** An idle worker folds the counts rarely: busy ones do it often, and so do readers that find it behind. */
const [IDLE_AFTER, IDLE_FOLD] = [5000, 20_000];

/** Waiting commands come first after a deploy, and workers that start together should not all fold the same entries. */
const CHORES_AFTER = 1000;

/** Waits for `work`, for `ms` at most, or until `signal` aborts. */
async function within(ms: number, work: Promise<unknown>, signal?: AbortSignal): Promise<void> {
  const done = new AbortController();
  const stop = (): void => done.abort();
  if (signal?.aborted) return;
  signal?.addEventListener("abort", stop);
  await Promise.race([work, sleep(ms, undefined, { signal: done.signal }).catch(() => {})]).finally(stop);
}

/** What the executables and the test queue ask of a worker, beside its options. */
export interface Hooks {
  onOutcome?: OutcomeListener;
  /** No run waits in memory, so that tests meet every replay that production could. */
  alwaysReplays?: boolean;
}

/** Puts a worker's loops together, and starts and stops them in order. */
export class WorkerProcess {
  readonly services: Services;
  readonly #settings: WorkerSettings;
  /** LIVE queries have a socket of their own, since a server closes one whose notifications pile up. */
  readonly #listener: Link;
  readonly #presence: Presence;
  readonly #outcomes: OutcomeWriter;
  readonly #threads: ThreadPool;
  readonly #runner: Runner;
  readonly #dispatcher: Dispatcher;
  readonly #timekeeper: Timekeeper;
  readonly #scheduler: Scheduler;
  readonly #publisher: Publisher;
  readonly #intake: Loop;
  readonly #upkeep: Loop[];
  /** Upkeep that nothing waits for. */
  readonly #chores: Loop[];
  readonly #archive: Archive | undefined;
  readonly #hurry = new AbortController();
  readonly #stopped = new AbortController();
  #stopping: Promise<void> | undefined;

  private constructor(
    settings: WorkerSettings,
    log: Logger,
    { onOutcome, alwaysReplays }: Hooks,
    archive?: Archive,
  ) {
    const { maxTasks, maxPayloadBytes } = settings;
    const link = openQueueLink(settings.database, WORKER_CONNECT_POLICY);
    const reporter = new Reporter(log, onOutcome);
    const onError = reporter.problem;
    const onRoom = (): void => {
      this.#presence.load = this.#runner.load;
      this.#dispatcher.loop.wake();
    };
    const logWriter = new LogWriter(link, log);
    const loopGuard = new LoopGuard(link, log, onError);
    const pruner = new Pruner(link, settings.keep, log, archive);

    this.#settings = settings;
    this.#listener = new Link(settings.database, WORKER_CONNECT_POLICY);
    const shared = createServices(settings, link, log);
    const linger = lingerBriefly();
    this.services = {
      ...shared,
      logWriter,
      flushLog: (row) => logWriter.written(row, true),
      briefSleep: alwaysReplays ? 0 : BRIEF_SLEEP,
      linger: (...call) => (alwaysReplays || this.isStopping ? undefined : linger(...call)),
    };
    this.#presence = new Presence(link, settings, log, () => {
      this.#runner.abandonAll(claimLost());
      onRoom();
    });
    this.#outcomes = new OutcomeWriter(link, reporter, logWriter, (rows) => {
      for (const row of rows) shared.store.tellCallers(row);
      onRoom();
    });
    this.#threads = new ThreadPool(settings, this.services);
    this.#runner = new Runner({
      maxTasks,
      maxPayloadBytes,
      outcomes: this.#outcomes,
      onRoom,
      mark: (run) =>
        markRow(run, this.services).then(
          () => {},
          (error) => void (run.reason ?? onError(error)),
        ),
      execute: (runs, onReady) => {
        this.#presence.load = this.#runner.load;
        const { isolation, on } = runs[0]?.command.definition.settings ?? {};
        const start = () =>
          isolation === "thread" ? this.#threads.execute(runs, onReady) : execute(runs, this.services);
        return on ? loopGuard.watch(runs, start) : start();
      },
    });
    this.#dispatcher = new Dispatcher({
      link,
      listener: this.#listener,
      commands: new Map(
        settings.commands.map((definition) => [
          commandKey(definition),
          new Served(definition, settings.retry),
        ]),
      ),
      runner: this.#runner,
      identity: () => this.#presence.identity(),
      onDeclaredDead: (identity) => this.#presence.declareDead(identity),
      onError,
    });
    this.#timekeeper = new Timekeeper(link, this.#listener, (topic) => this.#hear(topic), onError);
    this.#scheduler = new Scheduler(link, maxPayloadBytes, onError);
    this.#chores = [
      async () => {
        const delay = await foldSomeCounts(link);
        return Math.max(delay, performance.now() - this.#dispatcher.lastClaim > IDLE_AFTER ? IDLE_FOLD : 0);
      },
      () => foldCharts(link),
      () => tidy(link),
    ].map((step) => new Loop(step, onError));
    this.#upkeep = [
      () => checkOwnership(link, this.#runner),
      () => pruner.step(),
      () => checkTriggers(link, settings.commands, log),
    ].map((step) => new Loop(step, onError));
    const onVersions = (): Promise<void> => {
      this.#dispatcher.reloadControls();
      return this.#dispatcher.loop.rested();
    };
    this.#publisher = new Publisher(link, settings, onVersions, onError);
    this.#intake = new Loop(intakeSteps(link, log), onError);
    this.#upkeep.push(this.#intake, this.#publisher.loop);
    this.#archive = archive;
    const archiver = archive && new Archiver(link, archive);
    if (archiver) this.#upkeep.push(new Loop(() => archiver.step(), onError));
  }

  /** Fails for a wrong setting or an unreachable database. Once started, a worker reconnects for ever. */
  static async start(options: WorkerOptions, hooks: Hooks = {}): Promise<WorkerProcess> {
    const settings = resolveWorkerOptions(options);
    const { commands } = settings;
    checkCommands(commands);

    const log = settings.logger ?? createLogger(settings.logLevel);
    // Loaded on demand, so that a worker with no archive loads nothing of ClickHouse.
    const archive = settings.archive
      ? new (await import("../archive/archive.ts")).Archive(settings.archive, settings.database)
      : undefined;
    const worker = new WorkerProcess(settings, log, hooks, archive);
    const { link } = worker.services;
    try {
      await link.connection(DEFAULT_CONNECT_POLICY);
      if (archive) await setArchived(link, true);
      await Promise.all([worker.#presence.join(), worker.#listener.connection(DEFAULT_CONNECT_POLICY)]);
      await resend(() => worker.#publisher.step());
      await resend(() => checkTriggers(link, commands, log));
    } catch (error) {
      await worker.#presence.retire().catch(() => {});
      await Promise.all([link.close(), worker.#listener.close(), archive?.close()]);
      throw error;
    }
    for (const loop of [
      worker.#dispatcher.loop,
      worker.#timekeeper.loop,
      worker.#scheduler.loop,
      ...worker.#upkeep,
    ])
      loop.wake();
    for (const loop of worker.#chores)
      setTimeout(() => loop.wake(), CHORES_AFTER * (1 + Math.random())).unref();
    void checkEngine(link, settings.database, worker.services.log, worker.#stopped.signal);
    return worker;
  }

  get settings(): WorkerSettings {
    return this.#settings;
  }

  /** How many commands it is running. */
  get running(): number {
    return this.#runner.running.size;
  }

  get isStopping(): boolean {
    return this.#stopping !== undefined;
  }

  /** Settles when nothing is running, and nothing more can start until time passes. */
  async untilIdle(): Promise<void> {
    await untilTakenIn(this.services.link, this.#intake, this.#stopped.signal);
    const activity = (): number => this.#runner.claimed + this.#timekeeper.fired;
    for (let before = -1; before !== activity(); ) {
      before = activity();
      await this.#runner.idle();
      await this.#outcomes.flush();
      await this.#scheduler.loop.rested();
      this.#timekeeper.poll();
      await this.#timekeeper.loop.rested();
      this.#dispatcher.sweep();
      await this.#dispatcher.loop.rested();
    }
    await Promise.all([...this.#upkeep, ...this.#chores].map((loop) => loop.rested()));
  }

  stop(now: boolean): Promise<void> {
    this.#stopped.abort();
    if (now) this.#hurry.abort();
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  #hear(topic: Topic): void {
    if (topic === "controls") this.#dispatcher.reloadControls();
    else if (topic === "definitions") this.#publisher.loop.wake();
    else if (topic === "schedules") this.#scheduler.reload();
    else this.#dispatcher.sweep();
  }

  async #stop(): Promise<void> {
    const { link, pool, submitter, log, logWriter } = this.services;
    this.#runner.stopStarting();
    const claiming = Promise.all([
      this.#dispatcher.close(),
      this.#timekeeper.close(),
      this.#scheduler.loop.close(),
    ]);
    await within(this.#settings.gracePeriod, this.#runner.idle(), this.#hurry.signal);
    this.#runner.abandonAll(
      new AbortedError("The worker is stopping. The command will run again elsewhere."),
    );

    await within(
      LAST_WRITES,
      Promise.all([claiming, submitter.flushed(), logWriter?.flush()]).then(() => this.#outcomes.flush()),
    );
    for (const loop of [this.#outcomes.loop, ...this.#upkeep, ...this.#chores]) void loop.close();
    void logWriter?.loop.close();
    // Before their commands go back, so that none runs here and elsewhere at once.
    await this.#threads.close();
    const retired = this.#presence.retire().catch((error) => {
      log.warn(`Could not hand commands back (${messageOf(error)}). Other workers will take them over.`);
    });
    await within(LAST_WRITES, retired);
    await Promise.all([pool.close(), link.close(), this.#listener.close(), this.#archive?.close()]);
  }
}
