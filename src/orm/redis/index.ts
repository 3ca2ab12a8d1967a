export { type RedisBackend, redisBackend } from "./backend.ts";
export type { RedisOptions } from "./client.ts";
