import { z } from "zod";
import { model } from "../../orm/define-model.ts";
import { field } from "../../orm/fields.ts";
import { STATUSES } from "../../registry/command-result.ts";

// The tables that are read as records. `npm run generate` writes their row types to rows.generated.ts.
// The database is told of none of these fields: each definition would slow every write to its table.
const schemaless = { mode: "schemaless" } as const;

const commandId = field.reference("command");
const names = { app: z.string(), name: z.string() };
const followUp = z.object({ ...names, args: z.unknown().optional() });
const limitSizes = {
  concurrency: z.int().optional(),
  rate: z.object({ limit: z.number(), period: z.number() }).optional(),
};
const path = z.array(z.union([z.string(), z.int()]));

/** Other clients write only a few of these fields, and may write anything, so rows are read unvalidated. */
export const Commands = model(
  "command",
  {
    ...names,
    ...z
      .object({
        args: z.unknown(),
        context: z.record(z.string(), z.unknown()).nullable(),
        status: z.enum(STATUSES),
        result: z.unknown(),
        error_message: z.string().nullable(),
        created: z.date(),
        updated: z.date(),
        started: z.date(),
        // Failed attempts since it was submitted or retried. A claim does not count, so a hand-back undoes nothing.
        failures: z.int(),
        errors: z.array(
          z.object({
            attempt: z.int(),
            name: z.string(),
            message: z.string(),
            stack: z.string().optional(),
            at: z.date(),
          }),
        ),
        progress: z.unknown(),
        // Advanced by each of our changes but the submit, and by no one else. A place is good for one revision.
        rev: z.int(),
        // Its own id, if we inserted it. A copy by another client then has the wrong one.
        self: commandId,
        // The fencing token of the latest claim.
        claim: z.string(),
        // Workers that died holding it since its last outcome.
        crashes: z.int(),
        // Set before a run that must not be repeated; a crash turns it into `crashed`.
        fail_on_crash: z.boolean(),
        crashed: z.boolean(),
        // The versions of its definition that did not take its arguments, and the one that it then waits for.
        refused_by: z.array(z.string()),
        left_to: z.string(),
        priority: z.int(),
        tenant: z.string(),
        // Strings and record ids. `command_tag` lists the row under each.
        tags: z.array(z.unknown()),
        // Whose token submitted it, or the command that it descends from.
        user: z.string(),
        // Set when the arguments are large, so that few such rows are claimed at once.
        args_bytes: z.int(),
        run_at: z.date(),
        wait_reason: z.enum(["delayed", "backoff", "snoozed", "blocked", "child", "message", "ordered"]),
        // The mailboxes that it sleeps on, each with the count that wakes it and the JSON Schema of its messages.
        awaits: z.array(z.object({ box: z.string(), count: z.int(), schema: z.string().optional() })),
        // Where it stands among the commands of its ordered key, and its limit keys. It is held until it is first.
        order: z.object({ file: z.array(z.string()), number: z.int(), route: z.string(), held: z.boolean() }),
        scheduled_for: z.date(),
        expires_at: z.date(),
        retried_at: z.date(),
        // When the last run was claimed that the handler left by an error or a snooze. Its failed steps run again.
        left_run: z.date(),
        // When the first run of this attempt was claimed, once there is another. Its chunks are filed under that.
        stream_start: z.date(),
        // Its `keep` has passed if it has not changed since this time. It stays only for its dependants.
        overdue: z.date(),
        unique: field.reference("command_unique"),
        submitted_by: commandId,
        parents: z.array(commandId),
        dependants: z.array(commandId),
        // How its dependants' waits have counted it. Absent while they count it as pending.
        settled: z.enum(["completed", "failed"]),
        // The change that last built a dependant's wait by reading it, or added a caller.
        counted_by: z.string(),
        // The mailboxes of the calls that wait for it, and how many of them have its answer.
        callers: z.array(field.reference("command_mail")),
        answered: z.int(),
        has_calls: z.boolean(),
        // Where parents' results go: a position in `parents`, a path in that result, and one in the arguments.
        inputs: z.array(z.object({ parent: z.int(), from: path, to: path })),
        run_on_parent_failure: z.boolean(),
        on_success: followUp,
        on_failure: followUp,
        // It has chunks, steps, mail or log lines, which are deleted with it.
        has_parts: z.boolean(),
        // The submitter's OpenTelemetry context, as W3C headers.
        trace: z.record(z.string(), z.string()),
      })
      .partial().shape,
  },
  schemaless,
);

export const Workers = model(
  "command_worker",
  {
    // The stored format that it works with.
    format: z.int(),
    host: z.string(),
    pid: z.int(),
    // `declares` lists those options, such as `schedule`, that store something.
    commands: z.array(z.object({ ...names, version: z.string(), declares: z.array(z.string()) })),
    max_tasks: z.int(),
    running: z.int(),
    // Milliseconds of silence after which it counts as dead.
    dead_after: z.int(),
    started: z.date(),
    // It has one of these two: the second once it has been declared dead.
    beat_at: z.date().optional(),
    died_at: z.date().optional(),
  },
  schemaless,
);

/** What workers publish of their commands, for those who cannot import them. */
export const Definitions = model(
  "command_definition",
  {
    ...names,
    // The version that this describes, and all recent ones in the order in which they first appeared.
    version: z.string().optional(),
    versions: z.array(z.string()).optional(),
    description: z.string().optional(),
    // What a token needs, beside `submit`, to submit it.
    permission: z.string().optional(),
    // JSON Schemas, as JSON text: as objects they would lose the order of their properties.
    input_schema: z.string(),
    output_schema: z.string().optional(),
    // For submits that do not say. Times are in milliseconds, and `key` is a `KeyTemplate`.
    defaults: z
      .object({
        priority: z.int(),
        delay: z.number(),
        expires_in: z.number(),
        unique: z
          .object({
            key: z.array(z.union([z.string(), z.array(z.string())])),
            period: z.number(),
            debounce: z.number(),
          })
          .partial(),
      })
      .partial()
      .optional(),
    // How long finished rows stay, in milliseconds; -1 is for ever. Absent means the pruning worker's default.
    keep: z.number().optional(),
    concurrency: z.object({ limit: z.int(), keyed: z.boolean(), ordered: z.boolean().optional() }).optional(),
    limits: z.array(z.object({ name: z.string(), keyed: z.boolean(), ...limitSizes })).optional(),
    batch: z.object({ size: z.int(), wait: z.number() }).optional(),
    rate_limit: z.object({ limit: z.int(), period: z.number(), keyed: z.boolean() }).optional(),
  },
  schemaless,
);

export const Schedules = model(
  "command_schedule",
  {
    ...names,
    cron: z.string(),
    timezone: z.string(),
    args: z.unknown().optional(),
    catch_up: z.enum(["none", "latest", "all"]),
    overlap: z.boolean(),
    priority: z.int().optional(),
    tenant: z.string().optional(),
    // It comes from a command's definition, and workers keep it in step with that.
    declared: z.boolean(),
    // Absent when its pattern has no further tick.
    next_at: z.date().optional(),
    last_command: commandId.optional(),
    // Its last few commands, newest first.
    recent: z.array(commandId).optional(),
    // While it is paused it has no `next_at`.
    paused: z.boolean().optional(),
  },
  schemaless,
);

/** A paused app, or with `name` one of its commands. */
export const Pauses = model(
  "command_pause",
  { app: z.string(), name: z.string().optional(), since: z.date() },
  schemaless,
);

export const TenantPolicies = model(
  "command_tenant",
  { weight: z.int().optional(), concurrency: z.int().optional() },
  schemaless,
);

export const Notices = model("command_signal", { version: z.string() }, schemaless);

export const Cursors = model("command_cursor", { after: z.array(z.unknown()) }, schemaless);

/** The entries of commands' histories. One with a `name` says that an operation began or ended, or what it saw between. */
export const Steps = model(
  "command_step",
  {
    // When the run that wrote it was claimed.
    run: z.date(),
    ...z
      .object({
        name: z.string(),
        kind: z.enum(["step", "sleep", "call", "message", "submit"]),
        // What tells apart messages and submits, which share names.
        key: z.string(),
        // The steps that it lies in, outermost first.
        within: z.array(z.string()),
        // Counts up in the order in which operations began. Those whose order is not known share one.
        position: z.int(),
        // The last entry that the handler had been told of when it began.
        after: z.int(),
        // If it began after something that no history records, how many milliseconds into its run.
        lag: z.int(),
        started: z.date(),
        ended: z.date(),
        // In the text of `values/codec.ts`: a step's result or a message, and what a step threw.
        value: z.string(),
        thrown: z.string(),
        error: z.string(),
        // Its work called `ctx.progress`.
        reported: z.boolean(),
        // When a sleep ends, or a wait for a message gives up.
        wake_at: z.date(),
        children: z.array(commandId),
        // A call's mailbox, its count once all children have answered, and how many letters it had then.
        box: z.string(),
        need: z.int(),
        letters: z.int(),
        // The letter that a wait for a message took, and those that it passed over.
        letter: z.int(),
        refused: z.array(z.object({ letter: z.int(), problem: z.string() })),
        // It is not known which step, if any, this wait for a message lies in.
        unplaced: z.boolean(),
        // What a schema made of a message that is stored as it was sent, and of the command's arguments.
        parsed: z.string(),
        input: z.string(),
        // The stream of chunks, and how many of those and of log lines came before this entry.
        output: z.object({ stream: z.int(), chunks: z.int(), lines: z.int() }),
        // The keys of operations that are to run again, that are discarded, or that the handler no longer begins.
        reopens: z.array(z.string()),
        drops: z.array(z.string()),
        skips: z.array(z.string()),
      })
      .partial().shape,
  },
  schemaless,
);

/** An operator's change to a shared limit. */
export const Overrides = model("command_override", limitSizes, schemaless);
