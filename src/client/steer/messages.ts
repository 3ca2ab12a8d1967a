import { z } from "zod";
import { parseOptions } from "../../config/issues.ts";
import { resend } from "../../db/connection/resend.ts";
import type { Database } from "../../db/database.ts";
import { Batcher } from "../../db/writes/batcher.ts";
import { messageOf, SurrealCommandsError, ValidationError } from "../../errors.ts";
import { batchSize } from "../../queue/groups.ts";
import { newKey, parseCommandId } from "../../queue/ids.ts";
import { type Message, type Receipt, send } from "../../queue/lifecycle/send.ts";
import { toStorable } from "../../queue/values/storable.ts";
import { shortText } from "../../registry/options/submit-options.ts";
import { jsonValidator } from "../../registry/validation/from-json.ts";
import { validate } from "../../registry/validation/validate.ts";
import { notFound } from "../read/waiters.ts";

/** Options of `sendToCommand`. */
export interface SendOptions {
  /** A message that is sent again under this key, to the same command and name, counts once. */
  idempotencyKey?: string;
}

/** A message was sent to a command that has already ended. */
export class CommandEndedError extends SurrealCommandsError {
  readonly code = "COMMAND_ENDED";
}

const MAX_BATCH = 500;
const optionsSchema = z.strictObject({ idempotencyKey: shortText.optional() });

/** A value as JSON has it, if JSON can have it. The receiver checks the others. */
function asJson(value: unknown): { json: unknown } | undefined {
  let fits = value !== undefined;
  const text = JSON.stringify(value, (_, part) => {
    const isPlain = Object(part) !== part || Array.isArray(part) || part.constructor === Object;
    fits &&= isPlain && typeof part !== "bigint";
    return fits ? part : null;
  });
  return fits ? { json: JSON.parse(text) } : undefined;
}

function problemWith(value: unknown, schema: string): string | undefined {
  const given = asJson(value);
  try {
    if (given) validate(jsonValidator(JSON.parse(schema)), given.json, "message");
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Sends the messages of the moment in one transaction. */
export class Messenger {
  readonly #batcher: Batcher<Message & { bytes: number }, Receipt>;
  readonly #maxBytes: number;

  constructor(db: Database, maxBytes: number) {
    this.#maxBytes = maxBytes;
    this.#batcher = new Batcher(
      (messages) => resend(() => send(db, messages)),
      (messages) => batchSize(messages, MAX_BATCH),
    );
  }

  async send(id: string, name: string, message: unknown, options: SendOptions = {}): Promise<void> {
    const to = parseCommandId(id);
    parseOptions(shortText, name, "Cannot send a message with this name");
    const action = `Cannot send ${JSON.stringify(name)} to ${id}`;
    const { idempotencyKey } = parseOptions(optionsSchema, options, action);
    const { value, bytes } = toStorable(message, "message", this.#maxBytes);
    // There is always a key, since a request whose reply is lost is sent again.
    const key = idempotencyKey === undefined ? newKey() : `given:${idempotencyKey}`;
    const check = (schema: string): string | undefined => problemWith(value, schema);
    const receipt = await this.#batcher.add({ to, name, value, key, bytes, check });
    if (receipt.is === "lost") throw notFound(id);
    if (receipt.is === "invalid") throw new ValidationError(`${action}: ${receipt.problem}.`);
    if (receipt.is === "late")
      throw new CommandEndedError(
        `${action}: it has ${receipt.status === "canceled" ? "been " : ""}${receipt.status}.`,
      );
  }

  flushed(): Promise<void> {
    return this.#batcher.flushed();
  }
}
