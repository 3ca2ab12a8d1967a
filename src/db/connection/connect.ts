import { setTimeout as sleep } from "node:timers/promises";
import pRetry from "p-retry";
import type { Credentials, DatabaseConfig } from "../../config/database.ts";
import { describeEndpoint } from "../../config/describe-database.ts";
import { formatDuration } from "../../config/time-units.ts";
import { retryConflicts } from "../../conflict.ts";
import { AuthenticationError, ConnectionError, messageOf, QueryError } from "../../errors.ts";
import { likelyAddress, type StoreAddress, storeUrl } from "../../store/address.ts";
import { Connection } from "./connection.ts";
import { DiskError, ForbiddenError } from "./outage.ts";

/** Times are milliseconds. */
export interface ConnectPolicy {
  connectionTimeout: number;
  connectionAttempts: number;
  connectionRetryDelay: number;
}

export const DEFAULT_CONNECT_POLICY: ConnectPolicy = {
  connectionTimeout: 25_000,
  connectionAttempts: 3,
  connectionRetryDelay: 1000,
};

/** A running worker's loops do their own retrying, and a stalled attempt must not outlast its heartbeat. */
export const WORKER_CONNECT_POLICY: ConnectPolicy = {
  connectionTimeout: 5000,
  connectionAttempts: 1,
  connectionRetryDelay: 0,
};

const STORE_HANDSHAKE_TIMEOUT = 3000;

async function openSocket(url: string, timeout: number): Promise<Connection> {
  const connection = new Connection(url);
  let late = false;
  const timer = setTimeout(() => {
    late = true;
    void connection.close();
  }, timeout);
  try {
    await connection.open();
    return connection;
  } catch (cause) {
    throw late ? new ConnectionError(`no answer within ${formatDuration(timeout)}`, { cause }) : cause;
  } finally {
    clearTimeout(timer);
  }
}

/** Opens a socket to the folder's host, if one is running. Never starts one. */
export async function findHost(
  folder: string,
): Promise<{ connection: Connection; address: StoreAddress } | undefined> {
  const address = likelyAddress(folder);
  const connection =
    address && (await openSocket(storeUrl(address), STORE_HANDSHAKE_TIMEOUT).catch(() => undefined));
  return connection && { connection, address };
}

async function findOrLaunchHost(folder: string, credentials: Credentials | undefined, timeout: number) {
  const deadline = performance.now() + timeout;
  for (let tries = 0; performance.now() < deadline; tries++) {
    const host = await findHost(folder);
    if (host) return host;
    // The lock's holder is either starting or leaving, so look for it a few times between launches.
    if (tries % 10 === 0) {
      const { launchHost } = await import("../../store/launch.ts");
      if (await launchHost({ folder, owner: credentials && "user" in credentials ? credentials : undefined }))
        continue;
    }
    await sleep(50);
  }
  throw new ConnectionError("another process holds its files and does not answer");
}

async function signIn(
  connection: Connection,
  credentials: Credentials,
  config: DatabaseConfig,
): Promise<void> {
  const { namespace: ns, database: db } = config;
  // A name does not tell a user's level, so try each. Not through the SDK, whose renewal timer would
  // keep the process alive: a session outlasts its token, and a new connection signs in again.
  const tries: [string, unknown][] =
    "token" in credentials
      ? [["authenticate", credentials.token]]
      : [{}, { ns }, { ns, db }].map((level) => [
          "signin",
          { user: credentials.user, pass: credentials.password, ...level },
        ]);
  let cause: unknown;
  for (const [method, param] of tries) {
    try {
      return await connection.call(method, [param]);
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      cause = error;
    }
  }
  const advice =
    "token" in credentials
      ? "the token was refused or has expired. Check SURREAL_TOKEN."
      : `no user ${JSON.stringify(credentials.user)} has that password at root, in namespace ${ns} or in database ${db}. Check SURREAL_USER and SURREAL_PASSWORD.`;
  throw new AuthenticationError(`Cannot sign in to ${describeEndpoint(config.endpoint)}: ${advice}`, {
    cause,
  });
}

async function connectOnce(config: DatabaseConfig, timeout: number): Promise<Connection> {
  const { endpoint, namespace, database } = config;
  const { connection, address } =
    endpoint.kind === "server"
      ? { connection: await openSocket(endpoint.url, timeout), address: undefined }
      : await findOrLaunchHost(endpoint.folder, config.credentials, timeout);
  const timer = setTimeout(() => void connection.close(), timeout);
  try {
    const credentials = config.credentials ?? address;
    if (credentials) await signIn(connection, credentials, config);
    // 3.x creates the namespace and database here, so processes that start together conflict.
    await retryConflicts(() => connection.call("use", [namespace, database]));
    connection.sessionChanged = false;
    return connection;
  } catch (error) {
    await connection.close();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** Opens a signed-in connection, starting the local store if that is where the database is. */
export async function connect(
  config: DatabaseConfig,
  policy: ConnectPolicy,
  onFailedAttempt?: () => void,
): Promise<Connection> {
  try {
    return await pRetry(() => connectOnce(config, policy.connectionTimeout), {
      retries: policy.connectionAttempts - 1,
      minTimeout: policy.connectionRetryDelay,
      randomize: true,
      onFailedAttempt,
      shouldRetry: ({ error }) => error instanceof ConnectionError,
    });
  } catch (cause) {
    if (!(cause instanceof ConnectionError) || cause instanceof DiskError) throw cause;
    if (cause instanceof ForbiddenError)
      throw new ConnectionError(
        `${describeEndpoint(config.endpoint)} refused the connection (${messageOf(cause)}). If it runs with a --deny flag, ` +
          "add `--allow-http rpc`, and deny no RPC method. Otherwise check any proxy or allow list in front of it.",
        { cause },
      );
    const advice =
      config.endpoint.kind === "server" ? " Start it, or unset SURREAL_URL to use the local store." : "";
    throw new ConnectionError(
      `Cannot reach ${describeEndpoint(config.endpoint)} (${messageOf(cause)}).${advice}`,
      { cause },
    );
  }
}
