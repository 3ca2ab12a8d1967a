import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import type { WebSocket } from "ws";
import { loadWs } from "../config/commonjs.cjs";
import { ConfigError, messageOf } from "../errors.ts";
import { decode } from "../wire/decode.ts";
import { joinMap, splitMap } from "../wire/split.ts";
import { readAddress, type StoreAddress, writeAddress } from "./address.ts";
import type { Engine } from "./engine.ts";
import { type Owner, ownerCheck } from "./owners.ts";
import { type Controls, Relay } from "./relay.ts";
import { Session } from "./session.ts";

export interface HostOptions {
  folder: string;
  /** Default: the port of the last host if it is free, else any. */
  port?: number;
  /** Accepted beside the random credentials in the address file. */
  owner?: Owner;
  /** How long to stay without a client, in milliseconds. Default: for ever. */
  idleTimeout?: number;
}

export interface Host {
  address: StoreAddress;
  /** Settles once the host is idle or told to stop. Only the end of the process releases the folder. */
  finished: Promise<void>;
}

/** What the `store.status` method answers. */
export interface HostStatus {
  clients: number;
  exitsWhenIdle: boolean;
}

const MAX_MESSAGE = 128 * 2 ** 20;
const MAX_BYTES_BEFORE_SIGN_IN = 64 * 2 ** 10;
const MAX_UNREAD = 512 * 2 ** 20;
const SIGN_IN_DEADLINE = 60_000;

async function listen(server: Server, port: number): Promise<number> {
  await once(server.listen(port, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

async function claimAddress(server: Server, { folder, port }: HostOptions): Promise<StoreAddress> {
  const last = readAddress(folder);
  const address = {
    id: last?.id ?? randomBytes(8).toString("hex"),
    user: "root",
    password: last?.password ?? randomBytes(24).toString("hex"),
    pid: process.pid,
    port: await listen(server, port ?? last?.port ?? 0).catch((cause) => {
      if (port === undefined) return listen(server, 0);
      throw new ConfigError(`Cannot listen on port ${port} (${messageOf(cause)}). Choose another.`, {
        cause,
      });
    }),
  };
  return address;
}

function send(socket: WebSocket, frame: Uint8Array): void {
  // A client that stopped reading must not fill the host's memory.
  if (socket.bufferedAmount > MAX_UNREAD) socket.terminate();
  else socket.send(frame);
}

/** A stranger may hold neither a socket for long nor more memory than a handshake needs. */
function limitUntilSignIn(socket: WebSocket, tcp: Socket, relay: Relay): void {
  const deadline = setTimeout(() => relay.signedIn || socket.terminate(), SIGN_IN_DEADLINE);
  socket.once("close", () => clearTimeout(deadline));
  tcp.on("data", function check() {
    if (relay.signedIn) tcp.off("data", check);
    else if (tcp.bytesRead > MAX_BYTES_BEFORE_SIGN_IN) socket.terminate();
  });
}

async function routeNotifications(engine: Engine, clients: ReadonlyMap<string, WebSocket>): Promise<void> {
  for await (const notification of engine.notifications) {
    try {
      const { session, ...result } = Object.fromEntries(splitMap(notification));
      const socket = session && clients.get(String(decode(session)));
      if (socket) send(socket, joinMap({ result: joinMap(result) }));
    } catch (error) {
      console.error(`Dropped a LIVE notification: ${messageOf(error)}`);
    }
  }
}

/** Serves an engine on a loopback WebSocket, as a SurrealDB server would, and publishes its address. */
export async function startHost(engine: Engine, options: HostOptions): Promise<Host> {
  const server = createServer((request, response) =>
    response.writeHead(request.url === "/health" ? 200 : 404).end(),
  );
  const address = await claimAddress(server, options);
  const owners = ownerCheck(options.owner ? [address, options.owner] : [address], address.password);
  const clients = new Map<string, WebSocket>();

  let { idleTimeout } = options;
  let idleTimer: NodeJS.Timeout | undefined;
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const watchIdleness = (): void => {
    clearTimeout(idleTimer);
    if (clients.size === 0 && idleTimeout !== undefined) idleTimer = setTimeout(finish, idleTimeout);
  };
  const controls: Controls = new Map<string, () => unknown>([
    [
      "store.status",
      (): HostStatus => ({ clients: clients.size - 1, exitsWhenIdle: idleTimeout !== undefined }),
    ],
    ["store.keep", () => (idleTimeout = undefined)],
    ["store.stop", () => void setTimeout(finish, 20)],
  ]);

  new (loadWs().WebSocketServer)({
    server,
    maxPayload: MAX_MESSAGE,
    handleProtocols: (offered) => offered.has("cbor") && "cbor",
    // Any web page can open a socket to loopback. Browsers always say where they come from.
    verifyClient: ({ req }, done) =>
      req.headers.origin !== undefined
        ? done(false, 403)
        : done(req.url === "/rpc" || req.url === `/${address.id}/rpc`, 404),
  }).on("connection", (socket, request) => {
    const session = new Session(engine);
    const relay = new Relay(session, owners, controls);
    clients.set(session.name, socket);
    watchIdleness();
    limitUntilSignIn(socket, request.socket, relay);
    socket.on("message", async (frame: Buffer) => send(socket, await relay.reply(frame)));
    socket.on("error", () => socket.terminate());
    socket.on("close", () => {
      clients.delete(session.name);
      watchIdleness();
      session.close().catch((error) => console.error(`Cannot end a session: ${messageOf(error)}`));
    });
  });

  void routeNotifications(engine, clients);
  watchIdleness();
  writeAddress(options.folder, address);
  return { address, finished };
}
