import { totalmem } from "node:os";
import type { ConnectionState, DriverContext, Uuid } from "surrealdb";
import { ConfigError, messageOf } from "../errors.ts";

/** The embedded engine, as bytes in and bytes out. */
export interface Engine {
  /** Runs one RPC request. The answer is the bare result, or a map with an `error` field. */
  execute(request: Uint8Array): Promise<Uint8Array>;
  notifications: AsyncIterable<Uint8Array>;
}

/** Another process has the folder open. */
export class StoreLockedError extends ConfigError {}

const EVERY_QUERY = "*";
const MIB = 2 ** 20;
/** With less memory than this, the engine would choose a cache of less than `SAFE_CACHE`. */
const [SMALL_MACHINE, SAFE_CACHE] = [2560 * MIB, 256 * MIB];

type EngineModule = typeof import("@surrealdb/node");

async function loadEngine(): Promise<EngineModule> {
  try {
    return await import("@surrealdb/node");
  } catch (cause) {
    // Its loader blames npm whatever happened, and lists the real errors as the cause. The first is of the binary.
    const [reason = cause] = Array.isArray(Object(cause).cause) ? Object(cause).cause : [];
    const advice =
      Object(cause).code === "ERR_MODULE_NOT_FOUND"
        ? "Run `npm install @surrealdb/node`, or set"
        : "It runs on macOS, Windows and Linux, for x64 and Arm64; with glibc it needs 2.35 on x64, and 2.28 on Arm64. Elsewhere, set";
    throw new ConfigError(
      `The local store needs @surrealdb/node, which did not load (${messageOf(reason)}). ${advice} SURREAL_URL to a SurrealDB server.`,
      { cause },
    );
  }
}

/**
 * RocksDB stops all writes, for good, once its write buffers overrun their budget by the size of its cache. They
 * overrun it by one buffer in normal use, and on a small machine the engine's own choice of cache is less than that.
 */
function avoidWriteStall(): void {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  if (memory < SMALL_MACHINE)
    process.env.SURREAL_ROCKSDB_BLOCK_CACHE_SIZE ??= String(Math.min(Math.floor(memory / 4), SAFE_CACHE));
}

/**
 * Opens RocksDB in `folder`, which becomes the working directory: the engine reads its path as a URL,
 * and would misread some folder names. A process can open one engine, once.
 */
export async function openEngine(folder: string, module?: EngineModule): Promise<Engine> {
  const { NodeEngine } = module ?? (await loadEngine());
  process.chdir(folder);
  avoidWriteStall();
  // A codec that converts nothing. The id makes the engine publish every notification under one name.
  const cbor = {
    encode: (request: { bytes: Uint8Array }) => request.bytes,
    decode: (bytes: Uint8Array) => ({ id: EVERY_QUERY, result: bytes }),
  };
  const engine = new NodeEngine({
    options: {},
    uniqueId: () => "",
    codecs: { cbor },
  } as unknown as DriverContext);

  // A failure to open arrives only as an event.
  await new Promise<void>((resolve, reject) => {
    engine.subscribe("connected", () => resolve());
    engine.subscribe("error", (error) => {
      const reason = messageOf(error.cause ?? error);
      reject(
        /lock file|LOCK:/.test(reason)
          ? new StoreLockedError(`Another process has the store in ${folder} open.`)
          : new ConfigError(`Cannot open the store in ${folder}: ${reason}`, { cause: error }),
      );
    });
    engine.open({ url: "rocksdb://." } as unknown as ConnectionState);
  });

  const messages = engine.liveQuery(EVERY_QUERY as unknown as Uuid);
  return {
    async execute(bytes) {
      const request = { method: "", bytes };
      return (await engine.send<string, undefined, { result: Uint8Array }>(request)).result;
    },
    notifications: (async function* () {
      for await (const message of messages) yield (message as unknown as { value: Uint8Array }).value;
    })(),
  };
}
