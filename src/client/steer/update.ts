import { z } from "zod";
import { type DurationInput, duration } from "../../config/duration.ts";
import { parseOptions } from "../../config/issues.ts";
import type { Database } from "../../db/database.ts";
import { FromNow } from "../../queue/change/computed.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import { update } from "../../queue/lifecycle/update.ts";
import { toStorable } from "../../queue/values/storable.ts";
import { submitOptionsSchema } from "../../registry/options/submit-options.ts";
import { notFound } from "../read/waiters.ts";
import { LARGE_ARGS } from "../submit/drafts.ts";
import { checkArgs } from "./retry.ts";

/** What to change of a waiting command. What is left out stays as it is. */
export interface CommandUpdate {
  /** Makes it due this long from now. `0` runs it now, and cuts a backoff or a sleep short. */
  delay?: DurationInput;
  /** Makes it due at this time, by the database's clock. */
  runAt?: Date;
  /** Higher runs first within a tenant. */
  priority?: number;
  /** Replaces its arguments, and discards its stored steps. Its tags and unique key stay. */
  args?: unknown;
}

const { runAt, priority } = submitOptionsSchema.shape;

const updateSchema = z
  .strictObject({ delay: duration.optional(), runAt, priority, args: z.unknown().optional() })
  .refine((given) => given.delay === undefined || given.runAt === undefined, {
    path: ["runAt"],
    message: "cannot be combined with delay",
  })
  .refine(
    (given) => Object.values(given).some((value) => value !== undefined),
    "must have delay, runAt, priority or args",
  );

export async function updateCommand(
  db: Database,
  id: CommandId,
  changes: CommandUpdate,
  maxBytes: number,
): Promise<boolean> {
  const { delay, runAt, priority, args } = parseOptions(updateSchema, changes, `Cannot update ${idText(id)}`);
  if (args !== undefined) await checkArgs(db, [id], args);
  const stored = args === undefined ? undefined : toStorable(args, "args", maxBytes);
  const edit = stored && {
    args: stored.value,
    args_bytes: stored.bytes > LARGE_ARGS ? stored.bytes : undefined,
  };
  const isUpdated = await update(db, id, {
    due: delay === undefined ? runAt : new FromNow(delay),
    priority,
    edit,
  });
  if (isUpdated === undefined) throw notFound(idText(id));
  return isUpdated;
}
