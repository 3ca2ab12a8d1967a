import { createHash } from "node:crypto";
import type { Database } from "../../db/database.ts";
import { type CommandDefinition, commandKey } from "../../registry/registry.ts";
import { toJsonSchema } from "../../registry/validation/json-schema.ts";
import { groupBy } from "../groups.ts";
import type { WorkerRow } from "./read-workers.ts";

/** A version of a command that a live worker serves, and the options by which it declares something. */
export type LiveVersion = WorkerRow["commands"][number];

/** Where workers run only briefly, none is declared dead. So one stops counting this many milliseconds after it could be. */
const FORGOTTEN_AFTER = 60_000;

const versions = new WeakMap<CommandDefinition, string>();

/** Options as text. Functions count by their source; instances of classes, which may hold anything, do not count. */
function textOf(options: object): string {
  const seen = new WeakSet<object>();
  return JSON.stringify(options, (_, value) => {
    if (typeof value === "function" || typeof value === "bigint") return String(value);
    if (typeof value !== "object" || value === null) return value;
    const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
    return isPlain && !seen.has(value) && seen.add(value) ? value : undefined;
  });
}

/** A name for a definition's options and code, which is the same in every process that runs the same build. */
export function versionOf(definition: CommandDefinition): string {
  const known = versions.get(definition);
  if (known) return known;
  const { input, output, ...options } = definition.settings;
  const schemas = [input && toJsonSchema(input, "input"), output && toJsonSchema(output, "output")];
  const version = createHash("sha256")
    .update(JSON.stringify([commandKey(definition), schemas]) + textOf(options))
    .digest("hex")
    .slice(0, 12);
  versions.set(definition, version);
  return version;
}

/** What live workers serve, by `commandKey`. A silent worker counts until it is declared dead: it may be an outage. */
export async function readLiveVersions(db: Database): Promise<Map<string, LiveVersion[]>> {
  const [served] = await db.query<[WorkerRow["commands"][]]>(
    `SELECT VALUE commands FROM command_worker 
       WHERE beat_at AND time::micros(beat_at) > time::micros() - 1000 * (dead_after + ${FORGOTTEN_AFTER})`,
  );
  return new Map(
    groupBy(served.flat(), commandKey).map((ofCommand) => [commandKey(ofCommand[0]), ofCommand]),
  );
}
