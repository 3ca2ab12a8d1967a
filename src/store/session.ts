import { Uuid } from "surrealdb";
import { decode } from "../wire/decode.ts";
import { encode } from "../wire/encode.ts";
import { type Fields, joinMap, splitArray, splitMap } from "../wire/split.ts";
import type { Engine } from "./engine.ts";

/** One side of an RPC answer, still encoded. */
export type Answer = { result: Uint8Array; error?: undefined } | { error: Uint8Array; result?: undefined };

const LIVE_TYPE = Buffer.from(encode("live"));

/** One socket's session in the engine, with the LIVE queries and transactions that must end with it. */
export class Session {
  readonly #engine: Engine;
  readonly #uuid = Uuid.v4();
  readonly #id = encode(this.#uuid);
  readonly #liveQueries = new Set<string>();
  readonly #transactions = new Set<string>();
  readonly #running = new Set<Promise<Answer>>();
  #attached: Promise<Answer> | undefined;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** What the engine's notifications call this session. */
  get name(): string {
    return this.#uuid.toString();
  }

  /** Sends a client's request on, with its parameters untouched. */
  async forward(method: string, request: Fields): Promise<Answer> {
    const work = this.#forward(method, request.get("params"), request.get("txn"));
    this.#running.add(work);
    try {
      return await work;
    } finally {
      this.#running.delete(work);
    }
  }

  async close(): Promise<void> {
    if (!this.#attached) return;
    // A request still running may yet open a LIVE query or a transaction.
    await Promise.allSettled(this.#running);
    for (const id of this.#transactions) await this.#call("cancel", encode([new Uuid(id)]));
    for (const id of this.#liveQueries) await this.#call("kill", encode([new Uuid(id)]));
    await this.#call("detach");
  }

  async #forward(method: string, params?: Uint8Array, txn?: Uint8Array): Promise<Answer> {
    this.#attached ??= this.#call("attach");
    await this.#attached;
    const answer = await this.#call(method, params, txn);
    if (answer.result) this.#track(method, params, answer.result);
    return answer;
  }

  async #call(method: string, params?: Uint8Array, txn?: Uint8Array): Promise<Answer> {
    const result = await this.#engine.execute(
      joinMap({ method: encode(method), params, txn, session: this.#id }),
    );
    const fields = splitMap(result);
    const error = fields.size === 1 ? fields.get("error") : undefined;
    return error ? { error } : { result };
  }

  #track(method: string, params: Uint8Array | undefined, result: Uint8Array): void {
    const subject = (): string => String(params && decode<unknown[]>(params)[0]);
    if (method === "begin") this.#transactions.add(String(decode(result)));
    else if (method === "commit" || method === "cancel") this.#transactions.delete(subject());
    else if (method === "live") this.#liveQueries.add(String(decode(result)));
    else if (method === "kill") this.#liveQueries.delete(subject());
    else if (
      method === "query" &&
      Buffer.from(result.buffer, result.byteOffset, result.length).includes(LIVE_TYPE)
    ) {
      for (const statement of splitArray(result).map(splitMap)) {
        const [type, id] = [statement.get("type"), statement.get("result")];
        if (type && id && LIVE_TYPE.equals(type)) this.#liveQueries.add(String(decode(id)));
      }
    }
  }
}
