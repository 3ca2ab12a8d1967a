import { createHash } from "node:crypto";
import { z } from "zod";
import { type DurationInput, timerDuration } from "../../config/duration.ts";
import { parseOptions } from "../../config/issues.ts";
import {
  AuthenticationError,
  ClosedError,
  ConfigError,
  ConnectionError,
  messageOf,
  QueryError,
} from "../../errors.ts";
import { loadPeer } from "../portable/peer.ts";
import { SCRIPT } from "./script.ts";
import type { Table } from "./table.ts";

/** Options of `redisBackend`. */
export interface RedisOptions {
  /** Such as `redis://user:password@localhost:6379/0`, or `rediss://` for TLS. */
  url: string;
  /** Begins every key. Default none. */
  prefix?: string;
  /** How long connecting, or one request, may take. Default 30 s. */
  timeout?: DurationInput;
}

const optionsSchema = z.strictObject({
  url: z.url({ protocol: /^rediss?$/, error: "must be an address such as redis://localhost:6379" }),
  prefix: z.string().default(""),
  timeout: timerDuration.default(30_000),
});

const SHA = createHash("sha1").update(SCRIPT).digest("hex");

type Argument = string | Buffer;

interface Socket {
  readonly isOpen: boolean;
  sendCommand(args: Argument[]): Promise<unknown>;
  close(): Promise<void>;
  destroy(): void;
}

/** What the script says, and the value that goes with it. */
export type Answer<T> = [status: "ok" | "conflict" | "exists" | "unique", value: T];

/** Runs the script through the official client. A lost connection fails its requests, and the next opens another. */
export class Client {
  readonly #options: z.output<typeof optionsSchema>;
  readonly #peer: typeof import("redis");
  #socket: Promise<Socket> | undefined;
  #closed = false;

  constructor(options: RedisOptions) {
    this.#options = parseOptions(optionsSchema, options, "Cannot use Redis");
    this.#peer = loadPeer("redis", "Redis");
  }

  async run<T>(table: Table, action: string, args: readonly Argument[] = []): Promise<Answer<T>> {
    const name = table.schema.table;
    for (;;) {
      const answer = JSON.parse(
        await this.#evaluate(["1", this.#options.prefix + name, table.layout, action, ...args]),
      );
      if (answer[0] === "layout")
        throw new ConfigError(
          `The indexes of ${name} in Redis are not those of its model. Call createTable() to rebuild them.`,
        );
      if (answer[0] !== "again") return answer;
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    const socket = await this.#socket?.catch(() => undefined);
    if (socket?.isOpen) await socket.close();
  }

  async #evaluate(args: Argument[]): Promise<string> {
    if (this.#closed) throw new ClosedError("This Redis backend is closed. Create another.");
    this.#socket ??= this.#connect();
    const opening = this.#socket;
    let timer: NodeJS.Timeout | undefined;
    try {
      const socket = await opening;
      // Nothing was sent on a connection that ended while idle, so another is safe to try.
      if (!socket.isOpen) {
        this.#forget(opening);
        return await this.#evaluate(args);
      }
      timer = setTimeout(() => socket.isOpen && socket.destroy(), this.#options.timeout);
      return (await socket.sendCommand(["EVALSHA", SHA, ...args]).catch((error) => {
        if (!messageOf(error).startsWith("NOSCRIPT")) throw error;
        return socket.sendCommand(["EVAL", SCRIPT, ...args]);
      })) as string;
    } catch (error) {
      await opening.catch(() => this.#forget(opening));
      throw this.#translate(error);
    } finally {
      clearTimeout(timer);
    }
  }

  #forget(opening: Promise<Socket>): void {
    if (this.#socket === opening) this.#socket = undefined;
  }

  async #connect(): Promise<Socket> {
    const { url, timeout } = this.#options;
    // The client would hold requests through an outage, for as long as it lasts.
    const client = this.#peer.createClient({
      url,
      socket: { reconnectStrategy: false, connectTimeout: timeout },
    });
    // Each request reports its own failure.
    client.on("error", () => {});
    const timer = setTimeout(() => client.isOpen && client.destroy(), timeout);
    await client.connect().finally(() => clearTimeout(timer));
    if (!client.isOpen) throw new Error("no answer");
    return client;
  }

  #translate(cause: unknown): unknown {
    if (cause instanceof ConnectionError || cause instanceof ClosedError) return cause;
    const reason = messageOf(cause);
    if (/^(WRONGPASS|NOAUTH)/.test(reason))
      return new AuthenticationError("Redis refused the user name or password.", { cause });
    if (cause instanceof this.#peer.ErrorReply) return new QueryError(`Redis: ${reason}`, { cause });
    const { host } = new URL(this.#options.url);
    return new ConnectionError(`Cannot reach Redis at ${host} (${reason}). Check that it is running.`, {
      cause,
    });
  }
}
