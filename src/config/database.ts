import { resolve } from "node:path";
import { z } from "zod";
import { ConfigError } from "../errors.ts";
import { defaultStore } from "./default-store.ts";
import { type Environment, readEnvironment } from "./environment.ts";
import { projectRoot } from "./project-root.ts";

/** Where the database is and how to sign in. Each option falls back to its `SURREAL_*` variable. */
export interface DatabaseOptions {
  /** `ws(s)://` or `http(s)://` for a server, `rocksdb://path` for a local store. Default: the local store. */
  url?: string;
  /** A root, namespace or database user. */
  user?: string;
  /** The password of `user`. Give both or neither. */
  password?: string;
  /** Used instead of a user and password. */
  token?: string;
  /** The SurrealDB namespace. Default `test`. */
  namespace?: string;
  /** The database within that namespace. Default `test`. */
  database?: string;
}

const text = z.string().min(1).optional();

/** The shape of {@link DatabaseOptions}, for option schemas that include them. */
export const databaseOptions = {
  url: text,
  user: text,
  password: text,
  token: text,
  namespace: text,
  database: text,
};

export type Endpoint = { kind: "server"; url: string } | { kind: "store"; folder: string };
export type Credentials = { user: string; password: string } | { token: string };

/** Plain data, so that it can be handed to a thread. */
export interface DatabaseConfig {
  endpoint: Endpoint;
  credentials: Credentials | undefined;
  namespace: string;
  database: string;
}

const SOCKET_SCHEMES: Record<string, string> = { ws: "ws:", wss: "wss:", http: "ws:", https: "wss:" };

function parseEndpoint(url: string | undefined): Endpoint {
  if (url === undefined) return { kind: "store", folder: defaultStore() };
  const [, given = "", rest = ""] = /^([a-z][a-z+]*)(?::\/\/|:|$)(.*)$/is.exec(url) ?? [];
  const scheme = given.toLowerCase();
  if (scheme === "rocksdb" && rest) return { kind: "store", folder: resolve(projectRoot(), rest) };
  if (/^(mem|memory|surrealkv.*)$/.test(scheme)) {
    throw new ConfigError(
      `SURREAL_URL cannot be ${scheme}://: embedded, that engine lets two workers claim one command. ` +
        "Use rocksdb://path or a server's address, or unset SURREAL_URL to use the local store.",
    );
  }
  const protocol = Object.hasOwn(SOCKET_SCHEMES, scheme) && SOCKET_SCHEMES[scheme];
  // The URL itself stays out of messages: it may hold a password.
  if (!protocol || !URL.canParse(`${protocol}//${rest}`)) {
    throw new ConfigError(
      "SURREAL_URL is not a database address. Use ws://host:port, wss://, http://, https:// or rocksdb://path.",
    );
  }
  const parsed = new URL(`${protocol}//${rest}`);
  if (parsed.username || parsed.password) {
    throw new ConfigError("SURREAL_URL must not hold credentials. Use SURREAL_USER and SURREAL_PASSWORD.");
  }
  const path = parsed.pathname.replace(/\/+$/, "").replace(/\/rpc$/, "");
  return { kind: "server", url: `${parsed.protocol}//${parsed.host}${path}/rpc` };
}

function urlFromAddress(env: Environment): string | undefined {
  const [address, port] = [env.SURREAL_ADDRESS?.trim(), env.SURREAL_PORT?.trim()];
  if (!address && !port) return undefined;
  if (port && !(/^\d+$/.test(port) && Number(port) < 65_536)) {
    throw new ConfigError(`SURREAL_PORT must be a port number, got ${JSON.stringify(port)}.`);
  }
  const url = address?.includes("://") ? address : `ws://${address ?? "localhost"}`;
  return /:\d+(\/|$)/.test(url) ? url : `${url.replace(/\/+$/, "")}:${port ?? 8000}`;
}

function pickCredentials(options: DatabaseOptions, env: Environment): Credentials | undefined {
  const token = options.token ?? (options.user ? undefined : env.SURREAL_TOKEN?.trim());
  if (token) return { token };
  const user = options.user ?? env.SURREAL_USER?.trim();
  const password = options.password ?? env.SURREAL_PASSWORD ?? env.SURREAL_PASS;
  if (user && password) return { user, password };
  if (!user && !password) return undefined;
  throw new ConfigError(
    `${user ? "SURREAL_PASSWORD" : "SURREAL_USER"} is missing. Set both the user and the password.`,
  );
}

/** Settles options against the environment. */
export function resolveDatabase(
  options: DatabaseOptions,
  env: Environment = readEnvironment(),
): DatabaseConfig {
  return {
    endpoint: parseEndpoint((options.url ?? env.SURREAL_URL ?? urlFromAddress(env))?.trim()),
    credentials: pickCredentials(options, env),
    namespace: options.namespace ?? env.SURREAL_NAMESPACE?.trim() ?? "test",
    database: options.database ?? env.SURREAL_DATABASE?.trim() ?? "test",
  };
}
