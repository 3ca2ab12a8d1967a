import { parseOptions } from "../../config/issues.ts";
import { ConfigError, messageOf, ValidationError } from "../../errors.ts";
import { newCommandId } from "../../queue/ids.ts";
import type { Draft } from "../../queue/lifecycle/draft.ts";
import { uniqueId } from "../../queue/lifecycle/unique.ts";
import { toStorable } from "../../queue/values/storable.ts";
import {
  type FollowUp,
  type SubmitOptions,
  type SubmitSettings,
  shortText,
  submitOptionsSchema,
} from "../../registry/options/submit-options.ts";
import { type CommandDefinition, fullName, registry } from "../../registry/registry.ts";
import { validate } from "../../registry/validation/validate.ts";
import { activeTrace } from "../../tracing.ts";
import { definedTags, definedTagsIfAny, joinTags } from "./tags.ts";

/** A command to submit: its names, or its definition, which has them. */
export interface Target {
  app: string;
  name: string;
}

export const LARGE_ARGS = 8192;
const NO_SETTINGS: SubmitSettings = {};

function definitionOf(target: Target): CommandDefinition | undefined {
  return "settings" in target ? (target as CommandDefinition) : registry.get(target.app, target.name);
}

const isEmpty = (options: SubmitOptions): boolean =>
  options?.constructor === Object && Object.keys(options).length === 0;

/** Checks a submit's names and options. */
export function parseSubmit(target: Target, options: SubmitOptions | undefined): SubmitSettings {
  if (!definitionOf(target)) {
    parseOptions(shortText, target.app, "Cannot submit a command with this app");
    parseOptions(shortText, target.name, "Cannot submit a command with this name");
  }
  return options === undefined || isEmpty(options)
    ? NO_SETTINGS
    : parseOptions(submitOptionsSchema, options, `Cannot submit ${fullName(target)}`);
}

/** A draft from checked options over the definition's defaults. The arguments are copied, not validated. */
export function buildDraft(
  target: Target,
  args: unknown,
  given: SubmitSettings,
  maxBytes: number,
  defined = definedTagsIfAny(definitionOf(target), args),
): Draft {
  const defaults = definitionOf(target)?.settings;
  const { app, name } = target;
  const stored = toStorable(args, "args", maxBytes);
  const draft: Draft = { id: newCommandId(), app, name, args: stored.value, bytes: stored.bytes + 100 };
  const copy = <T>(value: T, root: string): T => {
    const extra = toStorable(value, root, maxBytes);
    draft.bytes += extra.bytes;
    return extra.value as T;
  };

  const priority = given.priority ?? defaults?.priority;
  const delay = given.runAt ? undefined : (given.unique?.debounce ?? given.delay ?? defaults?.delay);
  const expiresIn = given.expiresIn ?? defaults?.expiresIn;
  const [onSuccess, onFailure] = [
    given.onSuccess ?? defaults?.onSuccess,
    given.onFailure ?? defaults?.onFailure,
  ];
  // Unused fields are left out rather than undefined: each would be encoded, sent and parsed.
  if (stored.bytes > LARGE_ARGS) draft.args_bytes = stored.bytes;
  if (given.context) draft.context = copy(given.context, "context");
  const trace = activeTrace();
  if (trace) draft.trace = trace;
  if (given.tenant) draft.tenant = given.tenant;
  if (given.tags?.length || defined.length > 0) draft.tags = joinTags(target, given.tags, defined);
  if (priority) draft.priority = priority;
  if (delay || given.runAt) Object.assign(draft, { wait_reason: "delayed", delay, run_at: given.runAt });
  // A zero is kept here, since it overrides the default that is yet to be read.
  if (!defaults) Object.assign(draft, { lacks: "timing", priority, delay });
  if (expiresIn !== undefined) draft.expires_in = expiresIn;
  if (onSuccess) draft.on_success = copy<FollowUp>(onSuccess, "onSuccess");
  if (onFailure) draft.on_failure = copy<FollowUp>(onFailure, "onFailure");
  if (given.unique) {
    draft.unique = uniqueId(draft, given.unique.key);
    draft.unique_period = given.unique.period;
    draft.debounce = given.unique.debounce !== undefined;
  }
  return draft;
}

/** Puts the command's name in front of a validation error. */
export function cannotSubmit(target: Target, error: unknown): unknown {
  if (!(error instanceof ValidationError)) return error;
  return new ValidationError(`Cannot submit ${fullName(target)}: ${error.message}.`, {
    cause: error.cause ?? error,
  });
}

function defaultUnique(definition: CommandDefinition | undefined, args: unknown): SubmitSettings["unique"] {
  const unique = definition?.settings.unique;
  if (!unique) return undefined;
  const action = `Cannot submit ${fullName(definition)}: its unique key`;
  let key: unknown;
  try {
    key = unique.key(args);
  } catch (cause) {
    throw new ConfigError(`${action} threw (${messageOf(cause)}).`, { cause });
  }
  return {
    ...unique,
    key: parseOptions(shortText, typeof key === "number" ? String(key) : key, `${action} is wrong`),
  };
}

/**
 * Validates a submit and builds its draft; a promise only if the schema is asynchronous. The arguments are
 * stored as given, so that the schema's transforms apply once, in the worker. Without `isUnique`, the
 * definition's unique key does not apply.
 */
export function prepareDraft(
  target: Target,
  args: unknown,
  given: SubmitSettings,
  maxBytes: number,
  { validates = true, isUnique = true } = {},
): Draft | Promise<Draft> {
  const definition = definitionOf(target);
  const build = (parsed: unknown): Draft => {
    const unique = isUnique && (given.unique ?? defaultUnique(definition, parsed));
    const tags = validates ? definedTags(definition, parsed) : undefined;
    const draft = buildDraft(target, args, unique ? { ...given, unique } : given, maxBytes, tags);
    if (draft.lacks && isUnique) draft.lacks = "all";
    return draft;
  };
  const refuse = (error: unknown): never => {
    throw cannotSubmit(target, error);
  };
  try {
    const schema = validates ? definition?.settings.input : undefined;
    const parsed = validate(schema, args, "args");
    return schema && parsed instanceof Promise ? parsed.then(build).catch(refuse) : build(parsed);
  } catch (error) {
    return refuse(error);
  }
}
