import { setTimeout as sleep } from "node:timers/promises";
import type { z } from "zod";
import type { Link } from "../../db/connection/link.ts";
import { resend } from "../../db/connection/resend.ts";
import { Feed } from "../../db/live/feed.ts";
import { ConnectionError, SurrealCommandsError } from "../../errors.ts";
import { onceSubmitted } from "../../handler-scope.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import { readRows } from "../../queue/read/read.ts";
import { type Chunk, readChunks, watchChunks } from "../../queue/run-data/chunks.ts";
import type { CommandResult } from "../../registry/command-result.ts";
import { notFound, type Waiters, type waitOptionsSchema } from "./waiters.ts";

/** A streamed command failed or was canceled, after the chunks that were read. */
export class CommandFailedError extends SurrealCommandsError {
  readonly code = "COMMAND_FAILED";
  /** The command as it ended, with its `status` and `errors`. */
  readonly command: CommandResult;

  /** @internal */
  constructor(command: CommandResult) {
    super(
      `${command.commandId} ${command.status === "failed" ? "failed" : "was canceled"}: ${command.errorMessage}`,
    );
    this.command = command;
  }
}

interface Reader {
  id: string;
  /** Aborted when there may be more to read. */
  news: AbortController;
}

const PAGE = 200;

/** Reads streamed chunks, with one feed for all the readers in this process. */
export class Streams {
  readonly #link: Link;
  readonly #waiters: Waiters;
  readonly #readers = new Set<Reader>();
  readonly #feed: Feed;
  #subscribing: Promise<unknown> | undefined;

  constructor(link: Link, waiters: Waiters) {
    this.#link = link;
    this.#waiters = waiters;
    const notify = (id?: string): void => {
      for (const reader of this.#readers) if (id === undefined || reader.id === id) reader.news.abort();
    };
    this.#feed = new Feed(
      link,
      async (connection, count) => [
        await watchChunks(connection, (id) => {
          count();
          notify(id);
        }),
      ],
      notify,
    );
  }

  async *read(
    id: CommandId,
    options: z.output<typeof waitOptionsSchema>,
  ): AsyncGenerator<unknown, CommandResult> {
    const chunks = this.readChunks(id, options);
    try {
      let next = await chunks.next();
      for (; !next.done; next = await chunks.next()) yield next.value.value;
      return next.value;
    } finally {
      await chunks.return(undefined as never);
    }
  }

  /** The chunks with their ids, for a reader who may come back for those after `seen`. */
  async *readChunks(
    id: CommandId,
    options: z.output<typeof waitOptionsSchema>,
    seen?: [stream: number, position: number],
  ): AsyncGenerator<Chunk, CommandResult> {
    options.signal?.throwIfAborted();
    const [row] = await onceSubmitted([idText(id)], () => resend(() => readRows(this.#link, [id])));
    // An abort during that read came before the listener below.
    options.signal?.throwIfAborted();
    if (!row) throw notFound(idText(id));
    // Attempts that are already over and were not the last have nothing to say about the result.
    const stream = row.stream_start?.getTime() ?? Number(row.started ?? 0) + (row.status === "new" ? 1 : 0);
    let after: [number, number] = [stream, -1];
    if (seen && seen[0] >= after[0]) after = seen;

    const reader: Reader = { id: idText(id), news: new AbortController() };
    const leaving = new AbortController();
    const abort = (): void => leaving.abort(options.signal?.reason);
    const ending = this.#waiters.wait(id, { timeout: options.timeout, signal: leaving.signal });
    let over = false;
    const noteEnd = (): void => {
      over = true;
      reader.news.abort();
    };
    ending.then(noteEnd, noteEnd);
    options.signal?.addEventListener("abort", abort);
    this.#readers.add(reader);
    try {
      for (;;) {
        // Noted before the read, so that the last read is one that began after the end.
        const result = over ? await ending : undefined;
        reader.news = new AbortController();
        const chunks = await this.#next(id, after);
        for (const chunk of chunks ?? []) {
          options.signal?.throwIfAborted();
          after = [chunk.id.id[1], chunk.id.id[2]];
          yield chunk;
        }
        if (chunks?.length === PAGE) continue;
        if (result && chunks)
          return result.isSuccess() ? result : Promise.reject(new CommandFailedError(result));
        await sleep(this.#feed.pollDelay(0), undefined, { signal: reader.news.signal }).catch(() => {});
      }
    } finally {
      options.signal?.removeEventListener("abort", abort);
      leaving.abort();
      this.#readers.delete(reader);
      if (this.#readers.size === 0) this.#feed.stop();
    }
  }

  /** The next chunks, or nothing during an outage, which is waited out. */
  async #next(id: CommandId, after: [number, number]) {
    try {
      this.#subscribing ??= this.#feed.ensure().finally(() => {
        this.#subscribing = undefined;
      });
      await this.#subscribing;
      return await readChunks(this.#link, id, after, PAGE);
    } catch (error) {
      if (error instanceof ConnectionError) return undefined;
      throw error;
    }
  }
}
