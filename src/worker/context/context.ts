import type { Logger } from "pino";
import { duration } from "../../config/duration.ts";
import { parseOptions } from "../../config/issues.ts";
import type { Pool } from "../../db/pool/pool.ts";
import { idText } from "../../queue/ids.ts";
import { toCommandResult } from "../../queue/read/read.ts";
import type { CommandRow } from "../../queue/row.ts";
import type { CommandResult } from "../../registry/command-result.ts";
import type { CommandContext } from "../../registry/context.ts";
import { call, callAll } from "../replay/call.ts";
import { noteRaces } from "../replay/races.ts";
import type { Replay } from "../replay/replay.ts";
import { sleep } from "../replay/sleep.ts";
import { step } from "../replay/step.ts";
import { submit } from "../replay/submit.ts";
import { goingToSleep } from "../run/aborted-error.ts";
import type { Run } from "../run/run.ts";
import type { Extras } from "./extras.ts";
import { reportCost } from "./limits.ts";
import type { Services } from "./services.ts";

/** A handler's `ctx`. Its functions come from getters, so that they can be destructured yet cost nothing unused. */
export class Context implements CommandContext {
  readonly commandId: string;
  readonly appName: string;
  readonly commandName: string;
  readonly executionStartedAt: Date;
  readonly userContext: Record<string, unknown>;
  readonly tenant: string | undefined;
  readonly user: string | undefined;
  readonly scheduledFor: Date | undefined;
  readonly attempt: number;
  readonly #parents: readonly (CommandRow | undefined)[];
  #parentResults: CommandResult[] | undefined;
  readonly #run: Run;
  readonly #services: Services;
  readonly #extras: Extras;

  constructor(run: Run, services: Services, extras: Extras, parents: readonly (CommandRow | undefined)[]) {
    const { row } = run;
    this.commandId = idText(row.id);
    this.appName = row.app;
    this.commandName = row.name;
    this.executionStartedAt = row.started;
    this.userContext = row.context ?? {};
    this.tenant = row.tenant;
    this.user = row.user;
    this.scheduledFor = row.scheduled_for;
    this.attempt = row.attempt;
    this.#parents = parents;
    this.#run = run;
    this.#services = services;
    this.#extras = extras;
  }

  /** For our own middleware. */
  static runOf(ctx: CommandContext): Run {
    return (ctx as Context).#run;
  }

  get signal(): AbortSignal {
    return this.#run.signal;
  }

  get parents(): readonly CommandResult[] {
    this.#parentResults ??= this.#parents.flatMap((row) => (row ? toCommandResult(row) : []));
    return this.#parentResults;
  }

  get db(): Pool {
    return this.#services.pool;
  }

  get log(): Logger {
    return this.#extras.useLog().logger;
  }

  get progress(): CommandContext["progress"] {
    return (value) => this.#extras.useOutput().progress(value);
  }

  get step(): CommandContext["step"] {
    return (name, work) => step(this.#extras.useReplay(), name, work) as Promise<never>;
  }

  get sleep(): CommandContext["sleep"] {
    return (name, time) => this.#wait((replay) => sleep(replay, name, time));
  }

  get snooze(): CommandContext["snooze"] {
    return (time) => {
      this.#run.sleep ??= { delay: parseOptions(duration, time, "Cannot snooze") };
      throw goingToSleep();
    };
  }

  get submit(): CommandContext["submit"] {
    return (...what: unknown[]) => submit(this.#extras.useReplay(), what);
  }

  get call(): CommandContext["call"] {
    return (name: string, ...what: unknown[]) => this.#wait((replay) => call(replay, name, what));
  }

  get callAll(): CommandContext["callAll"] {
    return (name: string, items: unknown, options?: unknown) =>
      this.#wait((replay) => callAll(replay, name, items, options));
  }

  get receive(): CommandContext["receive"] {
    return (name, options) => this.#wait(() => this.#extras.useReceiver().receive(name, options));
  }

  get reportCost(): CommandContext["reportCost"] {
    return (limit, cost) => reportCost([this.#run], this.#services, limit, cost);
  }

  get commitWith(): CommandContext["commitWith"] {
    return (query) => void this.#extras.useEffects().queries.push(query);
  }

  get transaction(): CommandContext["transaction"] {
    return () => {
      const effects = this.#extras.useEffects();
      const locksRow = effects === this.#extras.effects && !effects.hasTransaction;
      return effects.transaction(locksRow ? this.#extras.useRecorder().lockRow() : undefined);
    };
  }

  #wait(begin: (replay: Replay) => Promise<unknown>): Promise<never> {
    const replay = this.#extras.useReplay();
    return noteRaces(replay.unit, begin(replay) as Promise<never>);
  }
}
