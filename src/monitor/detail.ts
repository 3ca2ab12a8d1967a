import { notFound } from "../client/waiters.ts";
import type { Database } from "../db/database.ts";
import { parseCommandId } from "../queue/ids.ts";
import { readRows, toCommandResult } from "../queue/read.ts";
import type { CommandResult } from "../registry/command-result.ts";
import { type LogLine, readLogs } from "./logs.ts";
import { isInScope, type Scope } from "./scope.ts";
import { explainWait, type Waiting } from "./waiting.ts";
import { readWorkflow, type WorkflowGraph } from "./workflow.ts";

/** All that is known of one command. */
export interface CommandDetail {
  command: CommandResult;
  /** Set while its status is `new`. */
  waiting: Waiting | undefined;
  logs: LogLine[];
  workflow: WorkflowGraph;
}

/** Reads a command in full. Throws `NotFoundError` for an unknown id, and alike for another tenant's. */
export async function readDetail(db: Database, commandId: string, scope: Scope = {}): Promise<CommandDetail> {
  const id = parseCommandId(commandId);
  const [row] = await readRows(db, [id]);
  if (!row || !isInScope(scope, row)) throw notFound(commandId);
  const [waiting, logs, workflow] = await Promise.all([
    explainWait(db, row),
    row.has_parts ? readLogs(db, id) : [],
    readWorkflow(db, id, scope),
  ]);
  return { command: toCommandResult(row), waiting, logs, workflow };
}
