import { Surreal } from "surrealdb";
import { z } from "zod";
import { createPool } from "../../dist/db.js";
import { model } from "../../dist/orm.js";
import type { Suite } from "../bench.ts";
import { OURS, setUp } from "../entrants.ts";
import { STORE_OWNER } from "../servers.ts";
import { now } from "../system.ts";
import { databaseOf } from "../systems/ours.ts";

const ROWS = 10_000;

async function timeEach(times: number, read: (index: number) => PromiseLike<unknown>): Promise<number> {
  const started = now();
  for (let index = 0; index < times; index++) await read(index);
  return (now() - started) / times;
}

export const dataLayer: Suite = async (bench) => {
  const setup = await setUp(bench, OURS);
  const { namespace, database } = databaseOf(setup);
  const pool = createPool(databaseOf(setup));
  const Person = model("person", { name: z.string(), age: z.int(), joined: z.date() }, { backend: pool });
  await Person.createTable();
  await Person.createMany(
    Array.from({ length: ROWS }, (_, id) => ({ id, name: `p${id}`, age: id % 90, joined: new Date(id) })),
  );
  const sdk = new Surreal();
  const authentication = { username: STORE_OWNER.user, password: STORE_OWNER.password };
  await sdk.connect(`ws://127.0.0.1:${setup.port}/rpc`, { namespace, database, authentication });

  const ids = Array.from({ length: 100 }, (_, index) => Person.id(index * 97));
  const near = { model: [{ of: "the SDK", atMost: 1.15 }] };
  const one = bench.row("Read one record", "ms", near);
  const all = bench.row("Read 10,000 records", "ms", near);
  const some = bench.row("Read 100 of 10,000 by id", "ms", {
    "WHERE id IN": [{ of: "getMany", atLeast: 3.4 }],
  });
  await bench.repeat(async () => {
    one.record("model", await timeEach(1000, (id) => Person.get(id)));
    one.record("the SDK", await timeEach(1000, (id) => sdk.select(Person.id(id))));
    all.record("model", await timeEach(3, () => Person.all()));
    all.record("the SDK", await timeEach(3, () => sdk.query("SELECT * FROM person").collect()));
    some.record("getMany", await timeEach(20, () => Person.getMany(ids)));
    some.record(
      "WHERE id IN",
      await timeEach(3, () => pool.query("SELECT * FROM person WHERE id IN $ids", { ids })),
    );
  });
  await Promise.all([pool.close(), sdk.close()]);
};
