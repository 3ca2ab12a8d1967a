import { z } from "zod";
import { callback } from "../../config/callback.ts";
import { type DurationInput, duration, timerDuration } from "../../config/duration.ts";
import type { CommandContext } from "../context.ts";
import type { Tag } from "../tag.ts";
import { isSchema, type Schema } from "../validation/schema.ts";
import type { BatchHandler, BatchSettings } from "./batch.ts";
import { type RetryOptions, retrySetting } from "./retry.ts";
import { type ScheduleOptions, scheduleOptions } from "./schedule-options.ts";
import { type LimitUse, limitUsesSchema, type SharedLimit } from "./shared-limit.ts";
import {
  shortText,
  type TimingOptions,
  timingOptions,
  type UniqueOptions,
  uniqueOption,
} from "./submit-options.ts";
import { triggerSetting } from "./trigger-settings.ts";

/** Anything shaped like a LangChain runnable. `stream` is preferred when it has both. */
export interface Runnable<Args, Result> {
  /** Gives the whole result at once. */
  invoke?(
    args: Args,
    options: {
      /** Aborts when `ctx.signal` would. */
      signal: AbortSignal;
    },
  ): Result | Promise<Result>;
  /** Gives chunks, which reach `streamCommand` and are joined into the result. */
  stream?(
    args: Args,
    options: {
      /** Aborts when `ctx.signal` would. */
      signal: AbortSignal;
    },
  ): AsyncIterable<unknown> | Promise<AsyncIterable<unknown>>;
}

/** A function, an async generator whose chunks are streamed, or a runnable. */
export type Handler<Args, Result> =
  | ((args: Args, ctx: CommandContext) => AsyncGenerator<unknown, Result> | Promise<Result> | Result)
  | Runnable<Args, Result>;

/** Picks the value that a limit or a unique key goes by. */
export type KeyOf<Args> = (args: Args) => string | number;

/** How long a finished command's row stays. With `none` it goes on success, and stays on failure. */
export type Keep = "forever" | "none" | DurationInput;

/** What `command()` takes. `Args` is what the handler gets, after the input schema's transforms. */
export interface CommandOptions<Args, Result, Submitted = Args> extends TimingOptions {
  /**
   * With the name, what submitters ask for. Default: the module's first path segment under `commands/`, else the
   * package's name. Write it if the file gets bundled.
   */
  app?: string;
  /** What the command does, for people who look it up, as in `--help`. */
  description?: string;
  /** A permission that a token needs, beside `submit`, to submit or retry it over HTTP. */
  permission?: string;
  /** Does the work. What it returns is stored as the result, and what it throws fails the attempt. */
  handler: Handler<Args, Result>;
  /**
   * When a failed attempt is tried again; `true` takes the default policy. Default: no retry, unless
   * `SURREAL_COMMANDS_RETRY_ENABLED` is on.
   */
  retry?: RetryOptions | boolean | null;
  /**
   * Aborts `ctx.signal` and fails the attempt after this long. A handler that ignores the signal runs on, and its
   * result is discarded. Default: no limit.
   */
  timeout?: DurationInput;
  /** `fail` is for work that must not run again after its worker has died. Default `rerun`. */
  onCrash?: "rerun" | "fail";
  /**
   * The most that run at once across all workers; with a key, per key. With `ordered` and a limit of 1, a key's
   * commands run in the order of their submits, and one that backs off or sleeps holds up those behind it.
   */
  concurrency?:
    | number
    | {
        /** The most handlers that run at once. */
        limit: number;
        /** Gives each key a limit of its own. Default: one limit for the whole command. */
        key?: KeyOf<Args>;
        /** Runs a key's commands in the order of their submits. Needs a `limit` of 1. Default false. */
        ordered?: boolean;
      };
  /** Limits that it shares with other commands. It starts only when all have room. */
  limits?: readonly (SharedLimit | LimitUse<Args>)[];
  /** The most that start within any period across all workers; with a key, per key. */
  rateLimit?: {
    /** The most starts in a period. A retry is a start too. */
    limit: number;
    /** The length of the window, which slides. */
    period: DurationInput;
    /** Gives each key a limit of its own. Default: one limit for the whole command. */
    key?: KeyOf<Args>;
  };
  /** The default `unique` option. Workers publish it for other submitters if the key only joins fields of the arguments. */
  unique?: KeyOf<Args> | UniqueOptions<KeyOf<Args>>;
  /** Tags to add to those of the submit, where the definition is known at submit. */
  tags?: (args: Args) => readonly Tag[];
  /** Submits it by the clock: one command per tick, however many workers run. */
  schedule?: ScheduleOptions<Submitted>;
  /**
   * `thread` runs the handler in a worker thread, which a timeout or cancel can really stop. Its file must then
   * define it at the top level. Default `none`.
   */
  isolation?: "none" | "thread";
  /** How long its row stays once it has finished. Default: the worker's `keep`, which is `forever`. */
  keep?: Keep;
}

/** What `batchCommand()` takes. Its `concurrency` and `rateLimit` count batches. */
export interface BatchCommandOptions<Args, Result, Submitted = Args>
  extends Omit<CommandOptions<Args, Result, Submitted>, "handler"> {
  /** The most commands in one call of the handler, up to 2,000. */
  size: number;
  /** How long the oldest command waits for a batch to fill. Default: it takes what is there. */
  wait?: DurationInput;
  /** Returns a result or an `Error` for each item, in order, or nothing if all succeeded. A throw fails them all. */
  handler: BatchHandler<Args, Result>;
}

const keyOf = callback<KeyOf<unknown>>("must be a function of the arguments");
const schema = z.custom<Schema>(
  isSchema,
  "must be a Standard Schema, as those of zod 3.24 or later, Valibot and ArkType are",
);
const isHandler = (value: unknown): boolean =>
  [value, Object(value).invoke, Object(value).stream].some((member) => typeof member === "function");

export const commandOptionsSchema = z.strictObject({
  ...timingOptions,
  app: shortText.optional(),
  description: z.string().optional(),
  permission: shortText.optional(),
  input: schema.optional(),
  output: schema.optional(),
  handler: z.custom<Handler<unknown, unknown>>(isHandler, "must be a function, or have invoke() or stream()"),
  retry: retrySetting.optional(),
  timeout: timerDuration.optional(),
  onCrash: z.enum(["rerun", "fail"]).default("rerun"),
  concurrency: z
    .preprocess(
      (value) => (typeof value === "object" ? value : { limit: value }),
      z
        .strictObject({ limit: z.int().min(1), key: keyOf.optional(), ordered: z.boolean().optional() })
        .refine(({ limit, ordered }) => !ordered || limit === 1, "can be ordered only with a limit of 1"),
    )
    .optional(),
  limits: limitUsesSchema.optional(),
  rateLimit: z
    .strictObject({
      limit: z.int().min(1),
      period: duration.refine((ms) => ms >= 1, "must be at least 1ms"),
      key: keyOf.optional(),
    })
    .optional(),
  unique: uniqueOption(keyOf).optional(),
  tags: keyOf.optional(),
  schedule: z.strictObject(scheduleOptions).optional(),
  on: triggerSetting.optional(),
  isolation: z.enum(["none", "thread"]).default("none"),
  keep: z
    .union(
      [z.literal("none"), z.literal("forever"), duration],
      'must be "forever", "none" or a duration such as "7d"',
    )
    .optional(),
});

export type CommandSettings = z.output<typeof commandOptionsSchema> & { batch?: BatchSettings };
