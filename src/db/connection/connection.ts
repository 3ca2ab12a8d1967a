import {
  type BoundQuery,
  type DriverOptions,
  NotAllowedError,
  ServerError,
  Surreal,
  type Uuid,
  WebSocketEngine,
} from "surrealdb";
import {
  AuthenticationError,
  ConnectionError,
  messageOf,
  QueryError,
  ValidationError,
} from "../../errors.ts";
import { decode } from "../../wire/decode.ts";
import { encode } from "../../wire/encode.ts";
import type { Database, Variables } from "../database.ts";
import { type Subscription, subscriptionOf } from "../live/subscription.ts";
import { type Dialect, dialectOf } from "../surql/dialect.ts";
import { type StatementResponse, unwrapResults } from "../surql/results.ts";
import { ConnectionLostError, ForbiddenError, outageOf } from "./outage.ts";
import { WatchedSocket } from "./socket.ts";

/** A change to a row that a LIVE query watches. */
export interface Change<T> {
  action: "CREATE" | "UPDATE" | "DELETE";
  value: T;
}

type Listener = (change: Change<unknown>) => void;

/** A reply, or with no `id` a notification. */
interface Frame {
  id?: unknown;
  result?: { id: Uuid; action: Change<unknown>["action"] | "KILLED"; result: unknown };
}

const SESSION_METHODS = new Set([
  "use",
  "let",
  "unset",
  "signin",
  "signup",
  "authenticate",
  "invalidate",
  "reset",
  "attach",
  "live",
]);
const SESSION_STATEMENTS = /\b(LIVE\s+SELECT|USE\s+(NS|DB|NAMESPACE|DATABASE))\b/i;
const NOT_SIGNED_IN = /anonymous access not allowed|sign in to the local store first/i;
const SESSION_EXPIRED = /session has expired|token has expired/i;

/**
 * One socket to the database. It never reconnects: the SDK would send unanswered writes again, and only
 * the caller knows whether that is safe. It holds the process open only while a request is unanswered.
 */
export class Connection implements Database {
  /** The SDK's client on this socket. */
  readonly sdk: Surreal;
  /** Settles when the socket has closed, for whatever reason. */
  readonly closed: Promise<void>;
  /** Whether a request may have changed the session since this was last cleared. */
  sessionChanged = false;
  readonly #url: string;
  #engine!: WebSocketEngine;
  #socket: WatchedSocket | undefined;
  #dialect!: Dialect;
  #listeners: Map<string, Listener> | undefined;
  #unanswered = 0;
  #openTransactions = 0;

  constructor(url: string) {
    this.#url = url;
    const adopt = (socket: WatchedSocket): void => {
      this.#socket = socket;
    };
    this.sdk = new Surreal({
      streaming: false,
      codecs: { cbor: () => ({ encode, decode }) },
      websocketImpl: class extends WatchedSocket {
        constructor(address: string, protocols: string[]) {
          super(address, protocols);
          adopt(this);
        }
      } as unknown as DriverOptions["websocketImpl"],
      engines: {
        [new URL(url).protocol.slice(0, -1)]: (context) => this.#observe(new WebSocketEngine(context)),
      },
    });
    this.closed = new Promise((resolve) => this.sdk.subscribe("disconnected", () => resolve()));
  }

  get isOpen(): boolean {
    return this.#socket?.readyState === WatchedSocket.OPEN;
  }

  get inTransaction(): boolean {
    return this.#openTransactions > 0;
  }

  /** Opens the socket. Throws `ConnectionError` with the bare reason. */
  async open(): Promise<void> {
    const connected = new Promise<string>((resolve) => this.sdk.subscribe("connected", resolve));
    try {
      await this.sdk.connect(this.#url, { reconnect: false, pingInterval: 0 });
      this.#dialect = dialectOf(await connected);
    } catch (cause) {
      const isDenied = this.#socket?.refusal === 403 || cause instanceof NotAllowedError;
      const Failure = isDenied ? ForbiddenError : ConnectionError;
      throw new Failure(this.#socket?.failure ?? messageOf(cause), { cause });
    }
  }

  /** Calls an RPC method, within an interactive transaction if one is given. */
  async call<T>(method: string, params?: unknown[], txn?: Uuid): Promise<T> {
    try {
      return await this.#engine.send<string, unknown[] | undefined, T>(
        txn ? { method, params, txn } : { method, params },
      );
    } catch (cause) {
      throw this.#explain(cause);
    }
  }

  async query<T extends unknown[]>(
    query: BoundQuery | string,
    variables?: Variables,
    txn?: Uuid,
  ): Promise<T> {
    const params =
      typeof query === "string"
        ? [query, variables ?? {}]
        : [query.query, { ...query.bindings, ...variables }];
    return unwrapResults(await this.call<StatementResponse[]>("query", params, txn)) as T;
  }

  async dialect(): Promise<Dialect> {
    return this.#dialect;
  }

  async live<T>(query: string, onChange: (change: Change<T>) => void): Promise<Subscription> {
    this.#listeners ??= this.#takeOverNotifications();
    const listeners = this.#listeners;
    const [id] = await this.query<[Uuid]>(query);
    listeners.set(String(id), onChange as Listener);
    return subscriptionOf(
      query,
      (text) => this.query(text),
      () => {
        listeners.delete(String(id));
        return this.call("kill", [id]);
      },
    );
  }

  async close(): Promise<void> {
    this.#socket?.hold(true);
    await this.sdk.close();
  }

  /**
   * The engine can go on notifying for a killed query, and the SDK keeps what nobody listens to for as long as
   * the socket lives. So a connection that uses `live()` routes its own notifications, and drops the rest.
   */
  #takeOverNotifications(): Map<string, Listener> {
    const listeners = new Map<string, Listener>();
    const engine = this.#engine as unknown as { handleRpcResponse(frame: Frame): void };
    const handleReply = engine.handleRpcResponse.bind(engine);
    engine.handleRpcResponse = (frame) => {
      if (frame.id != null || !frame.result) return handleReply(frame);
      const { id, action, result } = frame.result;
      if (action !== "KILLED") listeners.get(String(id))?.({ action, value: result });
    };
    return listeners;
  }

  /** Sees every request, also those made through the SDK's own methods. */
  #observe(engine: WebSocketEngine): WebSocketEngine {
    const send = engine.send.bind(engine);
    engine.send = async (request, options) => {
      const { method, params } = request;
      if (method === "begin") this.#openTransactions++;
      else if (method === "commit" || method === "cancel") this.#openTransactions--;
      this.sessionChanged ||=
        method === "query" ? SESSION_STATEMENTS.test(String(params?.[0])) : SESSION_METHODS.has(method);
      if (this.#unanswered++ === 0) this.#socket?.hold(true);
      try {
        return await send(request, options);
      } finally {
        if (--this.#unanswered === 0 && this.isOpen) this.#socket?.hold(false);
      }
    };
    this.#engine = engine;
    return engine;
  }

  #explain(cause: unknown): Error {
    if (cause instanceof ServerError) {
      if (NOT_SIGNED_IN.test(cause.message)) {
        const advice = "Set SURREAL_USER and SURREAL_PASSWORD, or SURREAL_TOKEN.";
        return new AuthenticationError(`The database needs a sign-in (${cause.message}). ${advice}`, {
          cause,
        });
      }
      if (!SESSION_EXPIRED.test(cause.message))
        return outageOf(cause.message, cause) ?? new QueryError(cause.message, { cause });
      // A new connection signs in afresh.
      this.#socket?.terminate();
    }
    if (this.isOpen)
      return new ValidationError(`Cannot send a value to the database: ${messageOf(cause)}`, { cause });
    const reason =
      this.#socket?.failure ?? (cause instanceof ServerError ? "the session expired" : "it closed");
    return new ConnectionLostError(`Lost the connection to the database (${reason}).`, { cause });
  }
}
