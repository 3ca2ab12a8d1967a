import type { z } from "zod";
import { cannotSubmit, type Target } from "../client/drafts.ts";
import type { Database } from "../db/database.ts";
import { type PublishedCommand, readDefinitions } from "../queue/definitions.ts";
import { jsonValidator, reviveJson } from "../registry/from-json.ts";
import type { JsonSchema } from "../registry/json-schema.ts";
import { commandKey } from "../registry/registry.ts";
import { validate } from "../registry/validate.ts";
import { Memo } from "./memo.ts";

const TRUST_FOR = 500;
/** A worker may have just started, so a miss reads again; but a run of misses shares a read. */
const TRUST_A_MISS_FOR = 5;

/** The commands that workers have published, as of a moment ago. */
export class Catalogue {
  readonly #published: Memo<Map<string, PublishedCommand>>;
  readonly #checks = new Map<string, { text: string; schema: JsonSchema; validator: z.ZodType }>();

  constructor(db: Database) {
    this.#published = new Memo(
      TRUST_FOR,
      async () => new Map((await readDefinitions(db)).map((command) => [commandKey(command), command])),
    );
  }

  /** All of them as they are now, by `commandKey`. */
  read(): Promise<ReadonlyMap<string, PublishedCommand>> {
    return this.#published.get(TRUST_A_MISS_FOR);
  }

  async find(target: Target): Promise<PublishedCommand | undefined> {
    const key = commandKey(target);
    return (await this.#published.get()).get(key) ?? (await this.read()).get(key);
  }

  /** Checks JSON arguments against a command's schema, and returns them as the values that its handler takes. */
  readArgs(command: PublishedCommand, args: unknown): unknown {
    let check = this.#checks.get(commandKey(command));
    if (check?.text !== command.input_schema) {
      const schema: JsonSchema = JSON.parse(command.input_schema);
      check = { text: command.input_schema, schema, validator: jsonValidator(schema) };
      this.#checks.set(commandKey(command), check);
    }
    try {
      validate(check.validator, args, "args");
      return reviveJson(args, check.schema);
    } catch (error) {
      throw cannotSubmit(command, error);
    }
  }
}
