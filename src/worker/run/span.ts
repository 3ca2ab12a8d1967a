import { idText } from "../../queue/ids.ts";
import type { Middleware } from "../../registry/middleware.ts";
import { fullName } from "../../registry/registry.ts";
import { markFailed, messagingAttributes, openTelemetry } from "../../tracing.ts";
import { Context } from "../context/context.ts";

/** Makes each attempt a consumer span, which is a child of its submit's span and is linked to it. */
export const runSpan: Middleware = {
  run(ctx, next) {
    const api = openTelemetry();
    if (!api) return next();
    const run = Context.runOf(ctx);
    const { row } = run;
    // From the root: the worker's loops inherit whatever span was active when the worker started.
    const parent = api.propagation.extract(api.ROOT_CONTEXT, row.trace ?? {});
    const producer = api.trace.getSpanContext(parent);
    const attributes = {
      ...messagingAttributes("process", fullName(row), row.tenant),
      "messaging.message.id": idText(row.id),
      "surreal_commands.attempt": row.attempt,
    };
    const options = { kind: api.SpanKind.CONSUMER, attributes, links: producer && [{ context: producer }] };
    const tracer = api.trace.getTracer("surreal-commands");
    return tracer.startActiveSpan(`process ${fullName(row)}`, options, parent, async (span) => {
      let failure: { error: unknown } | undefined;
      try {
        return await next();
      } catch (error) {
        // Middleware hears of a sleep by a throw, which is no failure.
        if (!run.sleep) failure = { error };
        throw error;
      } finally {
        // An aborted attempt has failed, whatever its handler went on to return.
        if (run.reason) failure = { error: run.reason };
        if (failure) markFailed(span, failure.error);
        span.end();
      }
    });
  },
};
