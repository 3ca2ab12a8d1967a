import { ConnectionError } from "../../errors.ts";

/** A request got no answer, or none that says whether it was applied. */
export class ConnectionLostError extends ConnectionError {}

/** The server is there, and does not allow a WebSocket, or its first request. */
export class ForbiddenError extends ConnectionError {}

/** The database answers but cannot use its disk. That is an outage, and no fault of the statement's. */
export class DiskError extends ConnectionError {}

// Anchored, since other errors quote users' values.
const PREFIXES =
  /^(?:(?:Query not executed|Cannot COMMIT|The query was not executed due to a failed transaction)[.:] )?(?:There was a problem with [\w -]+: )*/;
const UNKNOWN_OUTCOME = /^(?:The transaction's commit|Commit) outcome is unknown/;
const DISK_FAILURE = /^(?:IO error: |The datastore is in read-and-deletion-only mode)/;
const UNAVAILABLE =
  /^(?:The (?:datastore|server) is (?:gracefully )?shutting down|The server is unable to handle the request|Connection to storage backend failed|The request was cancelled because the WebSocket is closing)/;

/** The error for a message of the database's, if it tells of an outage rather than of a bad query. */
export function outageOf(message: string, cause: unknown): ConnectionError | undefined {
  const reason = message.replace(PREFIXES, "");
  if (UNKNOWN_OUTCOME.test(reason))
    return new ConnectionLostError(`The database cannot tell whether it applied a write (${reason}).`, {
      cause,
    });
  if (UNAVAILABLE.test(reason))
    return new ConnectionLostError(`The database is not available (${reason}).`, { cause });
  if (!DISK_FAILURE.test(reason)) return undefined;
  return new DiskError(
    `The database cannot use its disk (${reason}). If the disk is full, make room and restart the database.`,
    { cause },
  );
}
