import type { Database } from "../../db/database.ts";
import type { Change, Head } from "../change/change.ts";
import { AT_COMMIT } from "../change/computed.ts";
import { transact } from "../change/transact.ts";
import { type CommandId, idText } from "../ids.ts";
import { dropStepsFrom } from "../run-data/amend.ts";
import { deleteFrom } from "../run-data/remove.ts";
import type { Storable } from "../values/storable.ts";
import { isStopped, settleDependencies } from "../waiting/dependencies.ts";
import { heldBy, type KeyState, readKeys, takeKey, writeKeys } from "./unique.ts";

export interface RetryOptions {
  /** New arguments for the commands that were named, which makes their steps' results meaningless. */
  args?: Storable;
  /** The first step that the named commands run again. */
  fromStep?: string;
  /** Narrows each generation of dependants. */
  choose?: (dependants: CommandId[]) => Promise<CommandId[]>;
}

// A `running` row with no claim was left by a worker of the Python package, and nothing else will free it.
const canRetry = (row: Head | undefined): row is Head =>
  row?.status === "failed" || row?.status === "canceled" || (row?.status === "running" && !row.claim);

const idOf = ({ id }: Head): CommandId => id;

/** A dependant that was canceled as it ran still says `blocked`, but waits for its parents no more. */
const isBlocked = ({ wait_reason, started }: Head): boolean => wait_reason === "blocked" && !started;

function revive(change: Change, row: Head, args: Storable | undefined): void {
  // A dependant that never got its turn is still due when it was.
  const keepsTime = isBlocked(row) && row.run_at instanceof Date && row.run_at.getTime() * 1000 > change.now;
  change.move(row, {
    status: "new",
    updated: AT_COMMIT,
    retried_at: AT_COMMIT,
    ...(!keepsTime && { run_at: AT_COMMIT }),
    wait_reason: isBlocked(row) ? "blocked" : undefined,
    awaits: undefined,
    failures: undefined,
    result: undefined,
    error_message: undefined,
    progress: undefined,
    stream_start: undefined,
    expires_at: undefined,
    crashes: undefined,
    crashed: undefined,
    fail_on_crash: undefined,
    refused_by: undefined,
    left_to: undefined,
    overdue: undefined,
    ...(args && { args: args.value, inputs: undefined }),
  });
}

/** Gives each row its unique key back, unless another command has taken it since. */
async function retakeKeys(change: Change, rows: readonly Head[]): Promise<void> {
  const keys = await readKeys(
    change,
    rows.flatMap(({ unique }) => unique ?? []),
    false,
  );
  // Of several that come back with one key, the first gets it, whether or not its last holder is still on record.
  const back = new Set(rows);
  for (const key of keys.values()) if (key.holder && back.has(key.holder)) key.holder = undefined;
  for (const row of rows) {
    const key = row.unique && (keys.get(idText(row.unique)) as KeyState);
    const holder = key && heldBy(change, key);
    if (key && (!holder || holder.equals(row.id))) takeKey(change, key, row, key.stored?.until);
  }
  writeKeys(change, keys.values());
}

/** Those of these commands that no parent's failure holds back. The others' rows, which may be wide, are not read. */
async function undoomed(change: Change, ids: readonly CommandId[]): Promise<Head[]> {
  const distinct = [...new Map(ids.map((id) => [idText(id), id])).values()];
  const doomed = await (await settleDependencies(change)).areDoomed(distinct);
  return (await change.rows(distinct.filter((_, index) => !doomed[index]))).filter(canRetry);
}

/**
 * Puts failed and canceled commands back with a fresh count of attempts, along with all that their failure stopped,
 * in one transaction. Returns their ids. Errors and steps stay.
 */
export async function retry(
  db: Database,
  ids: readonly CommandId[],
  options: RetryOptions = {},
): Promise<CommandId[]> {
  const { value } = await transact(
    db,
    async (change) => {
      const named = new Set((await change.rows(ids)).filter(canRetry));
      const revived = new Set<Head>();
      const bringBack = async (
        rows: readonly Head[],
        { args, fromStep }: RetryOptions = {},
      ): Promise<void> => {
        for (const row of rows) revive(change, row, args);
        for (const row of rows) revived.add(row);
        const withRunData = rows.filter(({ has_parts }) => has_parts).map(idOf);
        deleteFrom(
          change,
          args ? ["command_chunk", "command_step", "command_mail"] : ["command_chunk"],
          withRunData,
        );
        if (fromStep !== undefined) for (const id of withRunData) await dropStepsFrom(change, id, fromStep);
      };
      // Parents go first. A dependant that came back before them would be canceled again, and be booked as that.
      const blocked = [...named].filter(isBlocked);
      let generation = [
        ...[...named].filter((row) => !isBlocked(row)),
        ...(await undoomed(change, blocked.map(idOf))),
      ];
      while (generation.length > 0) {
        await bringBack(
          generation.filter((row) => named.has(row)),
          options,
        );
        await bringBack(generation.filter((row) => !named.has(row)));
        const free = await undoomed(
          change,
          generation.flatMap(({ dependants }) => dependants ?? []),
        );
        const stopped = free.filter((row) => !named.has(row) && isStopped(row)).map(idOf);
        const chosen = stopped.length > 0 && options.choose ? await options.choose(stopped) : stopped;
        generation = [
          ...free.filter((row) => named.has(row)),
          ...(await change.rows(chosen)).filter(canRetry),
        ].filter((row) => !revived.has(row));
      }
      // One whose parent is still failed is canceled again, and so comes back when that parent does.
      await bringBack(
        blocked.filter((row) => !revived.has(row)),
        options,
      );
      await settleDependencies(change);
      const waiting = [...revived].filter(({ status }) => status === "new");
      await retakeKeys(change, waiting);
      return waiting.map(({ id }) => id);
    },
    { isFinal: true },
  );
  return value;
}
