import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Logger } from "pino";
import type { BoundQuery } from "surrealdb";
import type { DurationInput } from "../config/duration.ts";
import type { Pool } from "../db/pool/pool.ts";
import type { Transaction } from "../db/writes/transaction.ts";
import type { CommandResult } from "./command-result.ts";
import type { ChildOutcome } from "./errors/child.ts";
import type { SharedLimit } from "./options/shared-limit.ts";
import type { SubmitOptions } from "./options/submit-options.ts";
import type { StepValue } from "./step-value.ts";

/**
 * The commands that `submitCommand(app, name, args)` checks at compile time, by `"app.name"`.
 * `surreal-commands generate` fills it from the schemas that workers publish.
 */
// biome-ignore lint/suspicious/noEmptyInterface: generated code adds the members
export interface Commands {}

/** The arguments of a command known by name: checked if it is in {@link Commands}. */
export type ArgsOf<App extends string, Name extends string> = `${App}.${Name}` extends keyof Commands
  ? Commands[`${App}.${Name}`] extends { input: infer Input }
    ? Input
    : unknown
  : unknown;

/** The result of a command known by name. */
export type ResultOf<App extends string, Name extends string> = `${App}.${Name}` extends keyof Commands
  ? Commands[`${App}.${Name}`] extends { output: infer Output }
    ? Output
    : unknown
  : unknown;

/** What a submitter needs of a command's definition. */
export interface CommandReference<Args = unknown, Result = unknown> {
  /** The app that the command belongs to. */
  readonly app: string;
  /** The command's name within its app. */
  readonly name: string;
  /** Only for the compiler. */
  readonly "~types"?: { args: Args; result: Result };
}

/** Submits a command, by its definition or by its names, and returns its id. */
export interface Submit {
  <Args>(command: CommandReference<Args>, args: NoInfer<Args>, options?: SubmitOptions): Promise<string>;
  <App extends string, Name extends string>(
    app: App,
    name: Name,
    args?: ArgsOf<App, Name>,
    options?: SubmitOptions,
  ): Promise<string>;
}

/** Options of a call: those of a submit, but for `transaction`. */
export type CallOptions = Omit<SubmitOptions, "transaction">;

/** Submits a child once, and gives its result. The first argument names the step. */
export interface Call {
  <Args, Result>(
    step: string,
    command: CommandReference<Args, Result>,
    args: NoInfer<Args>,
    options?: CallOptions,
  ): Promise<Result>;
  <App extends string, Name extends string>(
    step: string,
    app: App,
    name: Name,
    args?: ArgsOf<App, Name>,
    options?: CallOptions,
  ): Promise<ResultOf<App, Name>>;
}

/** One child of `ctx.callAll`, by its definition or by its names. */
export type CallItem = CallOptions &
  (
    | {
        /** The child's definition, which also types its arguments and result. */
        command: CommandReference;
        /** The child's arguments. Default: an empty object. */
        args?: unknown;
      }
    | {
        /** The child's app, for a command whose definition you cannot import. */
        app: string;
        /** The child's name within that app. */
        name: string;
        /** The child's arguments. Default: an empty object. */
        args?: unknown;
      }
  );

type Checked<Item> = Item extends { command: CommandReference<infer Args> } ? { args: Args } : unknown;

type ResultOfItem<Item> = Item extends { command: CommandReference<unknown, infer Result> }
  ? Result
  : Item extends { app: infer App extends string; name: infer Name extends string }
    ? ResultOf<App, Name>
    : unknown;

type CallItems<Items extends readonly CallItem[]> = Items &
  NoInfer<{ [At in keyof Items]: Checked<Items[At]> }>;

/** Submits children once, and gives their results in order when all have ended. With `settled`, their outcomes. */
export interface CallAll {
  <Items extends readonly CallItem[] | []>(
    step: string,
    items: CallItems<Items>,
    options?: {
      /** By default, a child that does not succeed makes the call throw `ChildFailedError`. */
      settled?: false;
    },
  ): Promise<{ -readonly [At in keyof Items]: ResultOfItem<Items[At]> }>;
  <Items extends readonly CallItem[] | []>(
    step: string,
    items: CallItems<Items>,
    options: {
      /** Gives each child's outcome instead of throwing for one that did not succeed. */
      settled: true;
    },
  ): Promise<{ -readonly [At in keyof Items]: ChildOutcome<ResultOfItem<Items[At]>> }>;
}

/** Options of `ctx.receive`. */
export interface ReceiveOptions<Message = unknown> {
  /** Throw `TimeoutError` if none has come by then. Default: wait for ever. */
  timeout?: DurationInput;
  /** A message that fails it is refused, and the wait goes on. */
  schema?: StandardSchemaV1<unknown, Message>;
}

/** What a handler gets beside its arguments. */
export interface CommandContext {
  /** This command's id. It is the same on every attempt, so it can serve as an idempotency key. */
  readonly commandId: string;
  /** The app that this command belongs to. */
  readonly appName: string;
  /** This command's name within its app. */
  readonly commandName: string;
  /** When this run was claimed, by the database's clock. */
  readonly executionStartedAt: Date;
  /** The submitter's `context`, or an empty object. */
  readonly userContext: Record<string, unknown>;
  /** The tenant that it was submitted for, if any. Its children inherit it. */
  readonly tenant: string | undefined;
  /** Whose token submitted this command, or the one that it descends from, over HTTP. No request can set it. */
  readonly user: string | undefined;
  /** For a command that a schedule submitted: the time of its tick, however late it runs. */
  readonly scheduledFor: Date | undefined;
  /** Which attempt this is, from 1. A crash, a sleep or a snooze runs the handler again with the same number. */
  readonly attempt: number;
  /**
   * Aborts on timeout, cancel, shutdown and loss of the claim. A result after that is discarded. Pass it on: nothing
   * stops a handler that ignores it, unless it runs in a thread.
   */
  readonly signal: AbortSignal;
  /** A pino logger. Its lines are also stored with the command, for the log tail and the dashboards. */
  readonly log: Logger;
  /** The worker's connection pool, on the queue's database. Its writes do not roll back if the attempt fails. */
  readonly db: Pool;
  /** The commands that this one waited for, or follows up on. */
  readonly parents: readonly CommandResult[];
  /** Shows a value in the command's status. It is written at most every 100 ms, and the last one is always kept. */
  readonly progress: (value: unknown) => void;
  /**
   * Runs `work` and stores how it ended, along with what it did through `ctx`. Every run then gets the same copy of
   * that result or error. Work that was cut off runs again, and so does work whose error ended the attempt. Use each
   * name once in a run.
   *
   * @example
   * const invoice = await ctx.step("number", () => crypto.randomUUID());
   */
  readonly step: <T>(name: string, work: () => T | PromiseLike<T>) => Promise<StepValue<T>>;
  /**
   * Waits, with no slot held and through any restart. Spends no attempt.
   *
   * @example
   * await ctx.sleep("cool-off", "3d");
   */
  readonly sleep: (name: string, duration: DurationInput) => Promise<void>;
  /** Ends this run, and starts another after `duration`. Spends no attempt. */
  readonly snooze: (duration: DurationInput) => never;
  /**
   * Submits a child, which inherits the tenant, user, context and tags, and does not wait for it. It is submitted
   * once, however often the handler runs. Within a step, it is stored when the step is.
   */
  readonly submit: Submit;
  /**
   * Runs a child and gives its result, with no slot held meanwhile. Throws `ChildFailedError` if it does not succeed.
   *
   * @example
   * const { text } = await ctx.call("greeting", greet, { name: "Ada" });
   */
  readonly call: Call;
  /**
   * As `call`, for many children. The handler wakes once, when all have ended.
   *
   * @example
   * const greetings = await ctx.callAll("greetings", names.map((name) => ({ command: greet, args: { name } })));
   */
  readonly callAll: CallAll;
  /**
   * Waits, with no slot held, for the next message of this name from `sendToCommand`. One sent earlier counts.
   *
   * @example
   * const { ok } = await ctx.receive("approval", { timeout: "3d", schema: z.object({ ok: z.boolean() }) });
   */
  readonly receive: <Message = unknown>(name: string, options?: ReceiveOptions<Message>) => Promise<Message>;
  /**
   * Corrects what this run took of a shared limit's rate, as when an API reports the tokens used. The correction is
   * dropped if the database is out of reach.
   */
  readonly reportCost: (limit: SharedLimit, cost: number) => Promise<void>;
  /**
   * Runs a query in the transaction that stores the success, or within a step the step, so that its writes happen
   * exactly once.
   *
   * @example
   * ctx.commitWith(surql`UPDATE account:ada SET balance += ${10}`);
   */
  readonly commitWith: (query: BoundQuery) => void;
  /**
   * As `commitWith`, for work that reads: this commits with the success or the step, or rolls back. Needs SurrealDB 3. Do not
   * commit it yourself. After a conflict the handler runs again, spending no attempt.
   */
  readonly transaction: () => Promise<Transaction>;
}
