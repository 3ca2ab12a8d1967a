import { z } from "zod";
import { type DurationInput, duration } from "../../config/duration.ts";
import type { Transaction } from "../../db/writes/transaction.ts";
import type { Tag } from "../tag.ts";
import { tagsSchema } from "./tag-options.ts";

/** Keeps a second submit with the same key from adding a command. Keys are per command and tenant. */
export interface UniqueOptions<Key = string> {
  /** What two submits must share to count as one. In a definition, a function of the arguments. */
  key: Key;
  /** Hold the key this long from the first submit, even after that command has finished. */
  period?: DurationInput;
  /** Start only after this long with no further submit, and with the last one's arguments. Not with `period`. */
  debounce?: DurationInput;
}

/** A command to submit along with another's outcome. It finds that outcome in `ctx.parents[0]`. */
export interface FollowUp {
  /** The app of the command to submit. */
  app: string;
  /** Its name within that app. */
  name: string;
  /** Its arguments, fixed now. The outcome is not added to them. */
  args?: unknown;
}

/** The submit options that a definition can give defaults for. */
export interface TimingOptions {
  /**
   * Higher runs first within a tenant. Equal priorities run in order of submission, though only roughly across
   * several workers. Default 0.
   */
  priority?: number;
  /** Wait at least this long before the first attempt. Default: no wait. */
  delay?: DurationInput;
  /**
   * Start no attempt later than this after the submit; the command is canceled instead. It does not stop a run in
   * progress. Default: never.
   */
  expiresIn?: DurationInput;
  /** A command to submit in the transaction that stores this one's success. */
  onSuccess?: FollowUp;
  /** Runs after the last attempt has failed; not after a cancel. */
  onFailure?: FollowUp;
}

/** How one command is submitted. */
export interface SubmitOptions extends TimingOptions {
  /** Reaches the handler as `ctx.userContext`. */
  context?: Record<string, unknown>;
  /** Start no earlier than this time, by the database's clock. Not with `delay`. */
  runAt?: Date;
  /** Whom the work is for. Tenants with waiting work take turns, so that one's backlog does not hold up the rest. */
  tenant?: string;
  /** What it is about, for `listCommands({ tag })`. At most 20. The commands that it submits inherit them. */
  tags?: readonly Tag[];
  /** While a command with this key is unfinished, return its id instead of adding one. */
  unique?: string | UniqueOptions;
  /**
   * Store the command as part of this transaction: it commits or vanishes with it. It must be on the queue's
   * database, and needs SurrealDB 3.
   */
  transaction?: Transaction;
}

/** One item of `submitCommands`, and what a middleware sees of any submit. */
export interface Submission extends SubmitOptions {
  /** The app that the command belongs to. */
  app: string;
  /** The command's name within its app. */
  name: string;
  /** Its arguments. Default: an empty object. */
  args?: unknown;
}

/** Names and keys become parts of record ids, which are kept short. */
export const shortText = z
  .string()
  .min(1, "must not be empty")
  .max(500, "must be at most 500 characters")
  .refine((text) => !text.includes("\0"), "must not contain a NUL character");

const followUp = z.strictObject({ app: shortText, name: shortText, args: z.unknown().optional() }).optional();

export const timingOptions = {
  priority: z.int32().optional(),
  delay: duration.optional(),
  expiresIn: duration.optional(),
  onSuccess: followUp,
  onFailure: followUp,
};

/** Accepts a bare key as well as the long form. */
export function uniqueOption<Key>(key: z.ZodType<Key>) {
  return z.preprocess(
    (value) => (typeof value === "object" ? value : { key: value }),
    z
      .strictObject({ key, period: duration.optional(), debounce: duration.optional() })
      .refine(
        ({ period, debounce }) => period === undefined || debounce === undefined,
        "cannot have both period and debounce",
      ),
  );
}

export const submitOptionsSchema = z
  .strictObject({
    ...timingOptions,
    context: z.record(z.string(), z.unknown()).optional(),
    runAt: z.date().min(new Date(0)).max(new Date("2200-01-01")).optional(),
    tenant: shortText.optional(),
    tags: tagsSchema.optional(),
    unique: uniqueOption(shortText).optional(),
    transaction: z
      .custom<Transaction>(
        (value) => typeof Object(value).afterCommit === "function",
        "must be a transaction from a pool",
      )
      .optional(),
  })
  .refine(({ delay, runAt }) => delay === undefined || runAt === undefined, {
    path: ["runAt"],
    message: "cannot be combined with delay",
  });

export type SubmitSettings = z.output<typeof submitOptionsSchema>;
