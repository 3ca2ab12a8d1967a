import { randomUUID } from "node:crypto";
import { createClient } from "@clickhouse/client";
import { model } from "surreal-commands/orm";
import { clickhouseBackend } from "surreal-commands/orm/clickhouse";
import { redisBackend } from "surreal-commands/orm/redis";
import { inject, onTestFinished } from "vitest";
import { freshDatabase, openPool } from "../support/database.ts";
import { createChdbConnection } from "./engine/connect.js";

function closing(resource) {
  onTestFinished(() => resource.close());
  return resource;
}

/** Opens a connection to each real engine, which closes with the test. */
export const ENGINES = {
  SurrealDB: () => openPool(freshDatabase()),
  ClickHouse: () =>
    clickhouseBackend({
      client: closing(createClient({ connection: createChdbConnection({ path: ":memory:" }) })),
    }),
  Redis: () => closing(redisBackend({ url: inject("redis") })),
};

export const overHttp = (options) => closing(clickhouseBackend({ url: inject("clickhouse"), ...options }));

export const newName = () => `t_${randomUUID().slice(0, 8)}`;

/** A model with a table of its own. */
export async function created(backend, shape, options = {}) {
  const Model = model(newName(), shape, { backend, ...options });
  await Model.createTable();
  return Model;
}

export const keys = (rows) => rows.map(({ id }) => id.id);

export async function collect(stream) {
  const rows = [];
  for await (const row of stream) rows.push(row);
  return rows;
}
