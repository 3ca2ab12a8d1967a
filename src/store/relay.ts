import { isConflict, retryConflicts } from "../conflict.ts";
import { messageOf } from "../errors.ts";
import { decode } from "../wire/decode.ts";
import { encode } from "../wire/encode.ts";
import { type Fields, joinMap, splitMap } from "../wire/split.ts";
import type { OwnerCheck } from "./owners.ts";
import type { Answer, Session } from "./session.ts";

/** What only the store's owner may ask of the host itself, by RPC method. */
export type Controls = ReadonlyMap<string, () => unknown>;

function refusal(code: number, message: string): Answer {
  return { error: encode({ code, message }) };
}

const NO_SUCH_METHOD = refusal(-32601, "Method not found");
const NOT_SIGNED_IN = refusal(-32002, "Not enough permissions: sign in to the local store first");
const BAD_CREDENTIALS = refusal(-32002, "There was a problem with authentication");

// Each socket has exactly one session, and replies are whole.
const UNSERVED = new Set(["attach", "detach", "sessions", "query_stream", "signup"]);

/**
 * Answers one socket's requests. Before sign-in only the handshake is served; after it, requests pass
 * to the engine as bytes.
 */
export class Relay {
  readonly #session: Session;
  readonly #owners: OwnerCheck;
  readonly #controls: Controls;
  #access: "none" | "user" | "owner" = "none";
  #hasIdentity = false;
  #pendingUse: Fields | undefined;

  constructor(session: Session, owners: OwnerCheck, controls: Controls) {
    this.#session = session;
    this.#owners = owners;
    this.#controls = controls;
  }

  get signedIn(): boolean {
    return this.#access !== "none";
  }

  /** The reply to a frame. A bad frame gets an error reply; this never throws. */
  async reply(frame: Uint8Array): Promise<Uint8Array> {
    let id: Uint8Array | undefined;
    try {
      const request = splitMap(frame);
      id = request.get("id");
      return joinMap({ id, ...(await this.#answer(request)) });
    } catch (error) {
      return joinMap({ id, ...refusal(-32600, `Invalid request: ${messageOf(error)}`) });
    }
  }

  async #answer(request: Fields): Promise<Answer> {
    const method = decode(request.get("method") ?? encode(null));
    if (typeof method !== "string") throw new TypeError("it names no method");
    if (UNSERVED.has(method)) return NO_SUCH_METHOD;
    if (method === "ping" || method === "version") return this.#session.forward(method, new Map());
    if (method === "signin" || method === "authenticate") return this.#signIn(method, request);
    if (method === "use" && !this.signedIn) return this.#deferUse(request);
    if (!this.signedIn) return NOT_SIGNED_IN;
    if (method === "use") return this.#use(request);

    const control = this.#controls.get(method);
    if (control) return this.#access === "owner" ? { result: encode(control()) } : NOT_SIGNED_IN;
    if (method === "invalidate" || method === "reset") {
      this.#access = "none";
      // The engine gives full access to a session with no identity, so a user's session keeps its own.
      if (this.#hasIdentity) return { result: encode(undefined) };
    }
    return this.#session.forward(method, request);
  }

  /** Clients that create a database together conflict, and other SDKs do not try again. */
  #use(request: Fields): Promise<Answer> {
    return retryConflicts(async () => {
      const answer = await this.#session.forward("use", request);
      const error = answer.error && decode(answer.error);
      if (error && isConflict(error)) throw new Error(messageOf(error));
      return answer;
    });
  }

  /** SDKs choose a database before they sign in, and the engine would create it there and then. */
  #deferUse(request: Fields): Answer {
    const [namespace, database] = decode<unknown[]>(request.get("params") ?? encode([]));
    this.#pendingUse = request;
    return { result: encode({ namespace, database }) };
  }

  async #signIn(method: "signin" | "authenticate", request: Fields): Promise<Answer> {
    const [given] = decode<unknown[]>(request.get("params") ?? encode([]));
    const { user, pass, ac } = Object(given) as Record<string, unknown>;
    // Record access runs the database's own SIGNIN code, and that must not be open to strangers.
    if (ac != null && !this.signedIn) return BAD_CREDENTIALS;

    const token = method === "signin" ? this.#owners.signIn(user, pass) : undefined;
    const isOwner = token !== undefined || (method === "authenticate" && this.#owners.accepts(given));
    if (isOwner && this.#hasIdentity) await this.#session.forward("invalidate", new Map());
    const answer = isOwner ? { result: encode(token) } : await this.#session.forward(method, request);
    if (answer.error) return answer;

    const use = this.#pendingUse;
    this.#pendingUse = undefined;
    this.#access = isOwner ? "owner" : "user";
    this.#hasIdentity = !isOwner;
    const chosen = use && (await this.#use(use));
    return chosen?.error ? chosen : answer;
  }
}
