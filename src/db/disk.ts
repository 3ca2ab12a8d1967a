import { ConnectionError } from "../errors.ts";

/** The database answers but cannot use its disk. That is an outage, and no fault of the statement's. */
export class DiskError extends ConnectionError {}

// Anchored, since other errors quote users' values.
const DISK_FAILURE =
  /^(?:(?:Query not executed|Cannot COMMIT|The query was not executed due to a failed transaction)[.:] )?(?:There was a problem with [\w -]+: )+(IO error: .*)/s;

/** The error for a message of the database's, if it tells of a full or broken disk. */
export function diskErrorOf(message: string, cause: unknown): DiskError | undefined {
  const reason = DISK_FAILURE.exec(message)?.[1];
  if (!reason) return undefined;
  return new DiskError(
    `The database cannot use its disk (${reason}). If the disk is full, make room and restart the database.`,
    { cause },
  );
}
