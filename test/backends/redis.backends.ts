import { createClient } from "redis";
import { increment, model, or } from "surreal-commands/orm";
import { redisBackend } from "surreal-commands/orm/redis";
import { expect, inject, onTestFinished, test } from "vitest";
import { z } from "zod";
import { startProxy } from "../support/proxy.ts";
import { created, ENGINES, keys } from "./engines.ts";

const shape = { email: z.string(), visits: z.int(), note: z.string().optional() };
const indexes = [{ fields: ["email"], unique: true }, { fields: ["visits"] }];

async function rawClient() {
  const client = await createClient({ url: inject("redis") }).connect();
  onTestFinished(() => client.close());
  return client;
}

test("a record is a hash, and dropping the table leaves no key", async () => {
  const [User, raw] = [await created(ENGINES.Redis(), shape, { indexes }), await rawClient()];
  await User.create({ id: "ada", email: "a@example.com", visits: 3 });
  await User.expire("ada", "1h");
  expect({ ...(await raw.hGetAll(`${User.table}:ada`)) }).toEqual({
    id: "ada",
    email: "a@example.com",
    visits: "3",
  });
  await User.dropTable();
  expect(await raw.keys(`${User.table}*`)).toEqual([]);
});

test("a filter or an order that no index serves must be asked for", async () => {
  const User = await created(ENGINES.Redis(), shape, { indexes });
  await User.create({ email: "a", visits: 1, note: "x" });
  for (const filter of [
    { note: "x" },
    { email: { contains: "a" } },
    { visits: { ne: 2 } },
    or({ visits: 1 }, { note: "x" }),
  ]) {
    await expect(User.where(filter).all()).rejects.toThrow(/every record .* allowScan\(\)/);
    await expect(User.deleteMany(filter)).rejects.toThrow(/allowScan/);
    expect(await User.where(filter).allowScan().count()).toBe(1);
  }
  await expect(User.query().orderBy("note").all()).rejects.toThrow(/order by note/);
  expect(await User.where({ visits: 1, note: "x" }).orderBy("note").all()).toHaveLength(1);
});

test("racing clients lose no increment, leave one index entry, and cannot share a unique value", async () => {
  const User = await created(ENGINES.Redis(), shape, { indexes });
  const clients = [User, User.using(ENGINES.Redis()), User.using(ENGINES.Redis())];
  const tries = await Promise.allSettled(clients.map((Client) => Client.create({ email: "a", visits: 0 })));
  expect(tries.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected", "rejected"]);
  const user = await User.first();
  await Promise.all(
    Array.from({ length: 90 }, (_, n) => clients[n % 3].update(user, { visits: increment() })),
  );
  expect([await User.count({ visits: 90 }), await User.count({ visits: { gte: 0 } })]).toEqual([1, 1]);
});

test("an expired or evicted record leaves its indexes, and an update keeps the expiry", async () => {
  const User = await created(ENGINES.Redis(), shape, { indexes, redis: { expireAfter: "1h" } });
  await User.createMany(["a", "b", "c"].map((id) => ({ id, email: id, visits: 1 })));
  await User.update("a", { visits: 2 });
  expect(await User.expiresIn("a")).toBeGreaterThan(3e6);
  await User.expire("b", null);
  await User.expire("a", "5ms");
  await expect.poll(() => User.count({ visits: { gt: 0 } })).toBe(2);
  expect([await User.expiresIn("a"), await User.expiresIn("b"), await User.expire("a", "1h")]).toEqual([
    undefined,
    null,
    false,
  ]);
  await User.create({ id: "d", email: "a", visits: 1 });

  await (await rawClient()).del(`${User.table}:b`);
  expect(keys(await User.where({ visits: 1 }).limit(1).all())).toEqual(["c"]);
  expect(await User.count()).toBe(2);
});

test("a model with other indexes is refused until they are rebuilt", async () => {
  const backend = ENGINES.Redis();
  const Before = await created(backend, shape);
  await Before.createMany([1, 2].map((visits) => ({ email: `e${visits}`, visits })));
  const After = model(Before.table, shape, { backend, indexes });
  await expect(After.count({ visits: 2 })).rejects.toThrow(/createTable\(\) to rebuild/);
  await After.createTable();
  expect(await After.count({ visits: 2 })).toBe(1);
  await expect(Before.create({ email: "x", visits: 0 })).rejects.toThrow(/not those of its model/);
});

test("an outage fails calls at once, and they work again when it ends", async () => {
  const proxy = await startProxy({ url: inject("redis") });
  const { host } = new URL(proxy.database.url);
  const [backend, stranger] = ["test-password", "wrong"].map((password) =>
    redisBackend({ url: `redis://:${password}@${host}` }),
  );
  onTestFinished(() => Promise.all([backend.close(), stranger.close()]));
  const User = await created(backend, shape);
  await expect(User.using(stranger).count()).rejects.toMatchObject({ code: "AUTHENTICATION_FAILED" });
  proxy.takeDown();
  for (const _ of [1, 2]) await expect(User.count()).rejects.toMatchObject({ code: "CONNECTION_FAILED" });
  proxy.restore();
  expect(await User.count()).toBe(0);
});

test("a write of many groups is all or nothing, and its index entries go with its records", async () => {
  const [User, raw] = [await created(ENGINES.Redis(), shape, { indexes }), await rawClient()];
  const users = Array.from({ length: 1300 }, (_, n) => ({ email: `${n}@example.com`, visits: n }));
  await User.create({ id: "1200", email: "first@example.com", visits: -1 });
  await expect(User.createMany(users.map((user, n) => ({ ...user, id: String(n) })))).rejects.toThrow(
    /exists/,
  );
  await expect(User.createMany([...users, users[0]])).rejects.toThrow(/unique/);
  expect(await User.count()).toBe(1);

  await User.createMany(users);
  expect(await User.updateMany({ visits: { gte: 100 } }, { visits: increment(2000) })).toBe(1200);
  expect(await User.count({ visits: { gte: 2100 } })).toBe(1200);
  expect(await User.deleteMany({ visits: { gte: 0 } })).toBe(1300);
  const sizes = [0, 1, 2].map((number) => raw.zCard(`${User.table}#index:${number}`));
  expect(await Promise.all([...sizes, raw.hLen(`${User.table}#entries`)])).toEqual([1, 1, 1, 1]);
});
