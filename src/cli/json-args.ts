import { cannotSubmit } from "../client/drafts.ts";
import type { PublishedCommand } from "../queue/definitions.ts";
import { jsonValidator, reviveJson } from "../registry/from-json.ts";
import type { JsonSchema } from "../registry/json-schema.ts";
import { registry } from "../registry/registry.ts";
import { validate } from "../registry/validate.ts";

/** Checks and revives JSON arguments for a command. A loaded definition checks them itself, at the submit. */
export function argsReader(target: PublishedCommand): (given: unknown) => Promise<unknown> {
  const schema: JsonSchema = JSON.parse(target.input_schema);
  const validator = registry.get(target.app, target.name) ? undefined : jsonValidator(schema);
  return async (given) => {
    try {
      await validate(validator, given, "args");
      return reviveJson(given, schema);
    } catch (error) {
      throw cannotSubmit(target, error);
    }
  };
}
