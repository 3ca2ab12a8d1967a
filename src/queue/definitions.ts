import type { Database } from "../db/database.ts";
import { toJsonSchema } from "../registry/json-schema.ts";
import type { CommandDefinition } from "../registry/registry.ts";

/** What a worker publishes of a command, for those who cannot import it. */
export interface PublishedCommand {
  app: string;
  name: string;
  description?: string;
  /** JSON Schemas, as JSON text: as objects they would lose the order of their properties. */
  input_schema: string;
  output_schema?: string;
  /** How long finished rows stay, in milliseconds; -1 is for ever. Absent means the pruning worker's default. */
  keep?: number;
  concurrency?: { limit: number; keyed: boolean };
  rate_limit?: { limit: number; period: number; keyed: boolean };
}

export function describeDefinition({
  app,
  name,
  description,
  settings,
}: CommandDefinition): PublishedCommand {
  const { input, output, keep, concurrency, rateLimit } = settings;
  return {
    app,
    name,
    description,
    input_schema: JSON.stringify(input ? toJsonSchema(input, "input") : {}),
    output_schema: output && JSON.stringify(toJsonSchema(output, "output")),
    keep: keep === "forever" ? -1 : keep === "none" ? undefined : keep,
    concurrency: concurrency && { limit: concurrency.limit, keyed: Boolean(concurrency.key) },
    rate_limit: rateLimit && {
      limit: rateLimit.limit,
      period: rateLimit.period,
      keyed: Boolean(rateLimit.key),
    },
  };
}

/** The worker that started last wins. */
export async function publishDefinitions(
  db: Database,
  definitions: readonly CommandDefinition[],
): Promise<void> {
  await db.query(
    "FOR $row IN $rows { UPSERT command_definition:[$row.app, $row.name] CONTENT $row RETURN NONE }",
    {
      rows: definitions.map(describeDefinition),
    },
  );
}

export async function readDefinitions(db: Database): Promise<PublishedCommand[]> {
  const [rows] = await db.query<[PublishedCommand[]]>("SELECT * OMIT id FROM command_definition");
  return rows;
}
