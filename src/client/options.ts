import { z } from "zod";
import { type DatabaseOptions, databaseOptions } from "../config/database.ts";
import { type Environment, numberVariable } from "../config/environment.ts";
import { parseOptions } from "../config/issues.ts";
import { DEFAULT_MAX_PAYLOAD } from "../queue/values/storable.ts";

/** Options of `createQueue`. Each falls back to the environment and `.env`. */
export interface QueueOptions extends DatabaseOptions {
  /** The most that one command's arguments, or its result, may take. Default 16 MiB. */
  maxPayloadBytes?: number;
}

// A WebSocket message holds 128 MiB, and a row has both arguments and a result.
const payloadBytes = z
  .int()
  .min(1)
  .max(60 * 2 ** 20);

export const queueOptions = { ...databaseOptions, maxPayloadBytes: payloadBytes.optional() };

const variables = z.object({
  SURREAL_COMMANDS_MAX_PAYLOAD_BYTES: numberVariable.pipe(payloadBytes).default(DEFAULT_MAX_PAYLOAD),
});

export function resolveMaxPayload(options: QueueOptions, env: Environment): number {
  return (
    options.maxPayloadBytes ??
    parseOptions(variables, env, "Cannot read the environment").SURREAL_COMMANDS_MAX_PAYLOAD_BYTES
  );
}
