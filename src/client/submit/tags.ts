import { z } from "zod";
import { parseOptions } from "../../config/issues.ts";
import { ConfigError, messageOf } from "../../errors.ts";
import { tagsIn } from "../../queue/tags/tag.ts";
import { tagsSchema } from "../../registry/options/tag-options.ts";
import { type CommandDefinition, fullName } from "../../registry/registry.ts";
import { type Tag, tagText } from "../../registry/tag.ts";
import { validate } from "../../registry/validation/validate.ts";

const NONE: readonly Tag[] = [];
const checked = z.object({ tags: tagsSchema });

/** The tags that a definition gives to arguments that its schema has parsed. */
export function definedTags(definition: CommandDefinition | undefined, parsed: unknown): readonly Tag[] {
  const tagsOf = definition?.settings.tags;
  if (!tagsOf) return NONE;
  const action = `Cannot submit ${fullName(definition)}: its definition's tags`;
  let tags: unknown;
  try {
    tags = tagsOf(parsed);
  } catch (cause) {
    throw new ConfigError(`${action} threw (${messageOf(cause)}).`, { cause });
  }
  return parseOptions(checked, { tags }, `${action} are wrong`).tags;
}

/**
 * The same for arguments that no one has checked, such as a follow-up's or a tick's. There is no submitter to tell of
 * an error, and a tag is not worth losing the command for, so it then gets none from its definition.
 */
export function definedTagsIfAny(definition: CommandDefinition | undefined, args: unknown): readonly Tag[] {
  if (!definition?.settings.tags) return NONE;
  try {
    const { input } = definition.settings;
    const parsed = validate(input, args, "args");
    if (!(parsed instanceof Promise)) return definedTags(definition, parsed);
    parsed.catch(() => {});
    return definedTags(definition, args);
  } catch {
    return NONE;
  }
}

/** A submit's tags and its definition's, each once. */
export function joinTags(
  target: { app: string; name: string },
  given: readonly Tag[] = NONE,
  defined: readonly Tag[],
): Tag[] {
  const all = [...given, ...defined];
  if (given.length > 0 && defined.length > 0) {
    const tags = [...new Set(all.map(tagText))];
    parseOptions(checked, { tags }, `Cannot submit ${fullName(target)} with these tags and its definition's`);
  }
  return tagsIn(all);
}
