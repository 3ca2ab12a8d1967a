import { z } from "zod";
import { parseOptions } from "../../config/issues.ts";
import type { Database } from "../../db/database.ts";
import { NotFoundError, UnsupportedError } from "../../errors.ts";
import { chunks } from "../../queue/groups.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import { retry } from "../../queue/lifecycle/retry.ts";
import { readRows } from "../../queue/read/read.ts";
import { readHistory } from "../../queue/run-data/history.ts";
import { toStorable } from "../../queue/values/storable.ts";
import { registry } from "../../registry/registry.ts";
import { validate } from "../../registry/validation/validate.ts";
import { cannotSubmit } from "../submit/drafts.ts";

/** How to run a failed or canceled command again. */
export interface RetryCommandOptions {
  /** Replaces its arguments, and discards its stored steps. */
  args?: unknown;
  /** Discards this step and those that began after it, so that they run again. */
  fromStep?: string;
}

const BATCH = 200;
const optionsSchema = z
  .strictObject({ args: z.unknown().optional(), fromStep: z.string().optional() })
  .refine(({ args, fromStep }) => args === undefined || fromStep === undefined, {
    path: ["fromStep"],
    message: "cannot be combined with args, which discard every step",
  });

async function checkStep(db: Database, id: CommandId, name: string): Promise<void> {
  const steps = (await readHistory(db, id)).list();
  const action = `Cannot retry ${idText(id)} from the step ${JSON.stringify(name)}`;
  const step = steps.find((step) => step.name === name);
  const names = [...new Set(steps.map(({ name }) => JSON.stringify(name)))].slice(0, 20).join(", ");
  if (!step) throw new NotFoundError(`${action}: it has ${names ? `only ${names}` : "stored none"}.`);
  if (steps.some((other) => other !== step && other.position === step.position))
    throw new UnsupportedError(`${action}: an earlier version stored it, without the order of the steps.`);
}

/** Checks new arguments for these commands, against the definitions that this process has. */
export async function checkArgs(db: Database, ids: readonly CommandId[], args: unknown): Promise<void> {
  for (const row of await readRows(db, ids)) {
    try {
      if (row) await validate(registry.get(row.app, row.name)?.settings.input, args, "args");
    } catch (error) {
      throw row ? cannotSubmit(row, error) : error;
    }
  }
}

/**
 * Retries commands, then the dependants that their failure canceled, and so on. Returns all their ids.
 * `choose` narrows each generation of dependants.
 */
export async function retryCommands(
  db: Database,
  ids: readonly CommandId[],
  options: RetryCommandOptions,
  maxBytes: number,
  choose?: (dependants: CommandId[]) => Promise<CommandId[]>,
): Promise<string[]> {
  const { args, fromStep } = parseOptions(optionsSchema, options, "Cannot retry");
  if (args !== undefined) await checkArgs(db, ids, args);
  if (fromStep !== undefined) for (const id of ids) await checkStep(db, id, fromStep);
  const edit = args === undefined ? undefined : toStorable(args, "args", maxBytes);
  const retried: CommandId[][] = [];
  for (const batch of chunks(ids, BATCH))
    retried.push(await retry(db, batch, { args: edit, fromStep, choose }));
  return retried.flat().map(idText);
}
