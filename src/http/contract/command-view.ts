import type { z } from "zod";
import type { CommandResult } from "../../registry/command-result.ts";
import { tagText } from "../../registry/tag.ts";
import type { Caller } from "../auth/caller.ts";
import type { Unsent } from "../handlers/call.ts";
import type { commandSchema } from "./schemas.ts";

/**
 * A command as a caller sees it. Fields are named one by one, so that a new one is not shown by accident.
 * A watch token's holder gets only how it is going. Its relatives may be other tenants', and only the detail, which checks each, has them.
 */
export function commandView(command: CommandResult, caller: Caller): Unsent<z.output<typeof commandSchema>> {
  const { commandId, app, name, status, args, context, result, errorMessage, attempts, errors } = command;
  const { progress, priority, tenant, user, runAt, created, updated, started } = command;
  const watched = {
    id: commandId,
    app,
    name,
    status,
    result,
    errorMessage,
    attempts,
    // A stack shows the worker's files.
    errors: caller.isOperator ? errors : errors.map(({ stack, ...error }) => error),
    progress,
    priority,
    waitReason: command.waitReason,
    runAt,
    created,
    updated,
    started,
  };
  return caller.watched
    ? watched
    : { ...watched, args, context, tenant, user, tags: command.tags.map(tagText) };
}
