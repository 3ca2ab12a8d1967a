import { z } from "zod";
import type { Environment } from "../config/environment.ts";
import { parseOptions } from "../config/issues.ts";
import type { ClickHouseBackend } from "../orm/clickhouse/backend.ts";

/** Where finished commands are copied: a ClickHouse address, or a backend, which stays yours to close. */
export type ArchiveTarget = string | ClickHouseBackend;

const EXPECTED = "must be a ClickHouse address such as http://localhost:8123/history";
const isAddress = (value: unknown): boolean => z.url({ protocol: /^https?$/ }).safeParse(value).success;

// No message repeats the value, which may hold a password.
export const archiveOption = z
  .custom<ArchiveTarget | false>(
    (value) => value === false || isAddress(value) || Object(value).name === "ClickHouse",
    `It ${EXPECTED}, or a clickhouseBackend()`,
  )
  .optional();

const variablesSchema = z.object({
  SURREAL_COMMANDS_ARCHIVE_URL: z.string().refine(isAddress, EXPECTED).optional(),
});

export function resolveArchive(
  given: ArchiveTarget | false | undefined,
  env: Environment,
): ArchiveTarget | undefined {
  if (given === false) return undefined;
  return given ?? parseOptions(variablesSchema, env, "Cannot use the archive").SURREAL_COMMANDS_ARCHIVE_URL;
}
