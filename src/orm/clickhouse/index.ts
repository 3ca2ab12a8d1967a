export { type ClickHouseBackend, clickhouseBackend } from "./backend.ts";
export type { ClickHouseOptions } from "./client.ts";
export type { SchemaDifference } from "./definition.ts";
