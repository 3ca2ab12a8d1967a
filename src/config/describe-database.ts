import type { DatabaseConfig, Endpoint } from "./database.ts";

/** The endpoint in words, for messages. */
export function describeEndpoint(endpoint: Endpoint): string {
  return endpoint.kind === "server"
    ? `SurrealDB at ${endpoint.url}`
    : `the local store in ${endpoint.folder}`;
}

/** The endpoint, namespace and database in words. */
export function describeDatabase({ endpoint, namespace, database }: DatabaseConfig): string {
  return `${describeEndpoint(endpoint)} (${namespace}/${database})`;
}
