import type { CommandContext } from "../../registry/context.ts";
import type { Handler } from "../../registry/options/command-options.ts";
import { joinChunks } from "./join-chunks.ts";

export type ChunkSink = (chunk: unknown) => Promise<void> | void;

/** Passes on each chunk, and returns what the generator returns. */
async function drain(source: AsyncIterable<unknown>, ctx: CommandContext, sink: ChunkSink): Promise<unknown> {
  const iterator = source[Symbol.asyncIterator]();
  for (let next = await iterator.next(); ; next = await iterator.next()) {
    if (next.done) return next.value;
    try {
      ctx.signal.throwIfAborted();
      await sink(next.value);
    } catch (error) {
      // Lets the generator's own `finally` run.
      await iterator.return?.();
      throw error;
    }
  }
}

/** LangChain's `toJSON` describes how to construct a message or a document. A reader wants its fields. */
function plainMessages(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > 10) return value;
  if (Array.isArray(value)) return value.map((item) => plainMessages(item, depth + 1));
  if (!("lc_kwargs" in value) && Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [key, plainMessages(field, depth + 1)]),
  );
}

/** Calls a handler of any shape, and returns its result. */
export async function invoke(
  handler: Handler<unknown, unknown>,
  args: unknown,
  ctx: CommandContext,
  sink: ChunkSink,
): Promise<unknown> {
  if (typeof handler === "function") {
    const returned = await handler(args, ctx);
    const streams = typeof returned === "object" && returned !== null && Symbol.asyncIterator in returned;
    return streams ? drain(returned as AsyncIterable<unknown>, ctx, sink) : returned;
  }
  const options = { signal: ctx.signal };
  if (!handler.stream) return plainMessages(await handler.invoke?.(args, options));
  const chunks: unknown[] = [];
  await drain(await handler.stream(args, options), ctx, (chunk) => {
    chunks.push(chunk);
    return sink(plainMessages(chunk));
  });
  return plainMessages(joinChunks(chunks));
}
