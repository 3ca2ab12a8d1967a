import type { Socket } from "node:net";
import { dirname } from "node:path";
import { loadWs } from "../../config/commonjs.cjs";
import { installedRequire } from "../../config/installation.ts";

/** Bun answers to the name `ws` with a stand-in that has no TCP socket to watch. By its path, it loads the real one. */
function loadRealWs(): ReturnType<typeof loadWs> {
  const ws = loadWs();
  if (Object(ws).Sender?.frame) return ws;
  const load = installedRequire("Bun");
  return load(dirname(load.resolve("ws/package.json")));
}

const { WebSocket } = loadRealWs();

const PING_INTERVAL = 1500;
const SILENT_INTERVALS = 4;
/** A longer gap between two ticks means that the process was frozen, as a serverless function is between calls. */
const FROZEN_AFTER = 5000;
const PROBE_INTERVAL = 100;
const PROBE_INTERVALS = 10;

/**
 * A WebSocket that closes itself when its peer goes silent, and that can let the process exit.
 * Silence is counted in timer ticks, not by the clock, so a blocked event loop is not taken for it.
 */
export class WatchedSocket extends WebSocket {
  /** Why the socket failed, in a few words. */
  failure: string | undefined;
  /** The HTTP status with which the server turned the socket down. */
  refusal: number | undefined;
  #tcp: Socket | undefined;
  #lastAwake = Date.now();

  constructor(url: string, protocols: string[]) {
    super(url, protocols, { perMessageDeflate: false, maxPayload: 2 ** 30 });
    this.on("error", (error: NodeJS.ErrnoException) => {
      this.failure ??= error.code === "ECONNREFUSED" ? "connection refused" : error.message || error.code;
    });
    this.once("unexpected-response", (_, { statusCode }) => {
      this.refusal = statusCode;
      this.failure = `HTTP status ${statusCode}`;
      this.terminate();
    });
    this.once("upgrade", (response) => {
      this.#tcp = response.socket;
      this.#watch(response.socket);
    });
  }

  /** Whether this socket keeps the process alive. */
  hold(held: boolean): void {
    if (held) this.#probeIfThawed();
    // Node would wait for it to connect again, with one more listener each time.
    if (this.#tcp?.destroyed) return;
    if (held) this.#tcp?.ref();
    else this.#tcp?.unref();
  }

  /** Skips the closing handshake, which a peer that has gone would stall for 30 seconds. */
  override close(): void {
    this.terminate();
  }

  /** The network may have forgotten a frozen process's socket without a word. Its caller has only seconds to learn that. */
  #probeIfThawed(): void {
    const gap = Date.now() - this.#lastAwake;
    this.#lastAwake += gap;
    const tcp = this.#tcp;
    if (gap < FROZEN_AFTER || !tcp || tcp.writableLength > 0 || this.readyState !== WebSocket.OPEN) return;
    const seen = tcp.bytesRead;
    let ticks = 0;
    this.ping();
    const timer = setInterval(() => {
      const isSilent = tcp.bytesRead === seen;
      if (isSilent && ++ticks < PROBE_INTERVALS) return;
      clearInterval(timer);
      if (!isSilent) return;
      this.failure = "it did not answer after this process was frozen";
      this.terminate();
    }, PROBE_INTERVAL).unref();
  }

  #watch(tcp: Socket): void {
    let seen = -1;
    let silent = 0;
    const timer = setInterval(() => {
      this.#probeIfThawed();
      // A ping queues behind a large upload, so give an upload ten times as long.
      silent = tcp.bytesRead !== seen ? 0 : silent + (tcp.writableLength > 0 ? 0.1 : 1);
      seen = tcp.bytesRead;
      if (silent >= SILENT_INTERVALS) {
        this.failure = "it stopped answering";
        this.terminate();
      } else if (this.readyState === WebSocket.OPEN) this.ping();
    }, PING_INTERVAL).unref();
    this.once("close", () => clearInterval(timer));
  }
}
