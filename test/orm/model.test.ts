import { BoundExcluded, BoundIncluded, Decimal, Duration, Range, RecordId, Uuid } from "surreal-commands/db";
import { field, increment, model, or, relation } from "surreal-commands/orm";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { freshDatabase, openPool } from "../support/database.ts";
import { hasTransactions } from "../support/transactions.ts";

const shape = {
  name: z.string().min(1),
  age: z.int().default(0),
  home: z.object({ city: z.string(), zip: z.string().optional() }).optional(),
  tags: z.array(z.string()).default([]),
};

async function open(options = {}) {
  const queries = [];
  const db = openPool({ ...freshDatabase(), logQueries: ({ query }) => queries.push(query) });
  const User = model("user", shape, { backend: db, ...options });
  await User.createTable();
  const users = await User.createMany([
    { id: "ada", name: "Ada Lovelace", age: 36, home: { city: "London", zip: "W1" } },
    { id: "bob", name: "Bob", age: 17 },
    { id: "cy", name: "Cy" },
  ]);
  return { db, User, users, queries };
}

test.each(["schemafull", "hybrid", "schemaless"])(
  "every field kind survives a %s table, and refuses what it is not",
  async (mode) => {
    const uuid = "0190a1b2-c3d4-7e5f-8a9b-0c1d2e3f4a5b";
    const kinds = {
      string: [field.string(), "a", 1],
      int: [field.int(), 1, 1.5],
      bigint: [field.bigint(), 2n ** 62n + 1n, 2n ** 63n],
      small: [field.bigint(), 1n, "1"],
      float: [field.float(), 2, "2"],
      boolean: [field.boolean(), false, 0],
      datetime: [field.datetime(), new Date(-1500), "2020"],
      decimal: [field.decimal(), "12345678901234567890.12", "1,5", new Decimal("12345678901234567890.12")],
      uuid: [field.uuid(), uuid, "x", new Uuid(uuid)],
      duration: [field.duration(), "1h30m", "soon", new Duration("90m")],
      ip: [field.ip(), "::1", "1.2.3"],
      range: [field.range(), new Range(new BoundIncluded(1), new BoundExcluded(5)), [1, 5]],
      bytes: [field.bytes(), Uint8Array.of(1), [1]],
      list: [field.list(field.dict(z.any())), [{ a: { b: 1 } }], [1]],
      dict: [field.dict(field.int()), { "a b": 1 }, { a: "1" }],
      reference: [field.reference("user"), new RecordId("user", 1), new RecordId("post", 1)],
      recordId: [field.recordId(), new RecordId("any", [1]), "any:1"],
      optional: [field.optional(field.int()), undefined, null],
      nullable: [z.object({ a: z.int(), rest: z.looseObject({}) }).nullable(), { a: 1, rest: { x: 1 } }, {}],
      union: [z.union([z.enum(["a", "b"]), z.literal(1)]), "b", "c"],
      anything: [z.array(z.any()), [{ a: { b: 1 } }], 1],
      json: [z.json(), { deep: [{ a: null }] }, new Date(0)],
    };
    const column = (pick) =>
      Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, pick(kind)]));
    const Thing = model(
      "thing",
      column(([schema]) => schema),
      { mode, backend: openPool() },
    );
    await Thing.createTable();
    await Thing.createTable();
    const good = column(([, value]) => value);
    const { id } = await Thing.create(good);
    expect(await Thing.get(id)).toEqual({ id, ...column((kind) => kind[3] ?? kind[1]) });
    expect(await Thing.count({ decimal: good.decimal, uuid, duration: { gt: "1h" } })).toBe(1);
    for (const [name, [, , bad]] of Object.entries(kinds)) {
      for (const write of [
        () => Thing.create({ ...good, [name]: bad }),
        () => Thing.update(id, { [name]: bad }),
      ])
        await expect(write()).rejects.toMatchObject({
          code: "INVALID_VALUE",
          message: expect.stringContaining(`thing.${name}`),
        });
    }
  },
);

test("reads by id go straight to the records", async () => {
  const {
    User,
    users: [ada, bob, cy],
    queries,
  } = await open();
  queries.length = 0;
  expect([await User.get("ada"), await User.get(bob), await User.get("nobody")]).toEqual([
    ada,
    bob,
    undefined,
  ]);
  expect(await User.getMany(["cy", "nobody", ada.id, "cy"])).toEqual([cy, ada]);
  expect(await User.getMany([])).toEqual([]);
  expect(await User.getRange({ gt: "ada" }, { limit: 1 })).toEqual([bob]);
  expect(await User.where({ id: { in: ["bob", "ada"] } }).all()).toEqual([bob, ada]);
  expect(await User.where(or({ id: "bob" }, { id: cy.id })).all()).toEqual([bob, cy]);
  expect(await User.where({ id: { gte: "bob" } }).all()).toEqual([bob, cy]);
  expect(queries.filter((query) => /WHERE|`user`/.test(query))).toEqual([]);
  await expect(User.get(new RecordId("post", "ada"))).rejects.toThrow(/record id of user.*one of post/);
  await expect(User.get(undefined)).rejects.toThrow(/got undefined/);
});

test("first, last, count, exists, and single and bulk writes", async () => {
  const {
    User,
    users: [ada, bob, cy],
  } = await open();
  expect([
    await User.first(),
    await User.last(),
    await User.last({ age: { gt: 1 } }),
    await User.query().orderBy("age").last(),
  ]).toEqual([ada, cy, bob, ada]);
  expect([await User.count(), await User.exists({ age: 17 }), await User.exists({ age: 1 })]).toEqual([
    3,
    true,
    false,
  ]);
  expect(await User.update("ada", { age: increment(), "home.zip": undefined })).toEqual({
    ...ada,
    age: 37,
    home: { city: "London" },
  });
  expect((await User.merge("ada", { home: { zip: "N1" } })).home).toEqual({ city: "London", zip: "N1" });
  expect(await User.upsert("ada", { name: "A" })).toEqual({ id: ada.id, name: "A", age: 0, tags: [] });
  expect(
    (
      await User.record("ada")
        .patch([{ op: "add", path: "/tags/0", value: "x" }])
        .one()
    ).tags,
  ).toEqual(["x"]);
  expect(await User.updateMany({ age: 0 }, { age: 5 })).toBe(2);
  expect(await User.deleteMany({ age: 5 })).toBe(2);
  expect([await User.delete("bob"), await User.delete("bob")]).toEqual([true, false]);
  await expect(User.update("bob", { age: 1 })).rejects.toMatchObject({ code: "NOT_FOUND" });
});

test("a refused write changes nothing", async () => {
  const { User, users } = await open({
    indexes: [{ fields: ["name"], unique: true }, { fields: ["home.city"] }],
  });
  const cases = [
    [() => User.createMany([{ name: "New" }, { name: "" }]), /user\[1\]\.name/],
    [() => User.createMany([{ name: "New" }, { name: "Bob" }]), /already contains/],
    [() => User.create({ name: "New", nmae: 1 }), /nmae is not known/],
    [() => User.update("ada", { name: undefined }), /name is required/],
    [() => User.update("ada", { id: "x" }), /id cannot change/],
    [() => User.update("ada", { age: increment(0.5) }), /cannot be added/],
    [() => User.merge("ada", { home: { city: 1 } }), /home\.city must be a string/],
    [() => User.merge("ada", { home: { town: "x" } }), /home\.town/],
    [async () => User.record("ada").patch([{ op: "remove", path: "/name" }]), /name is required/],
    [() => User.deleteMany({}), /every record/],
    [() => User.deleteMany({ nmae: { isNone: true } }), /no field "nmae"/],
  ];
  for (const [write, message] of cases) await expect(write()).rejects.toThrow(message);
  expect(await User.all()).toEqual(users);
});

test.each([
  ["schemafull", 0],
  ["hybrid", 1],
  ["schemaless", 2],
])("a %s table enforces what it should against other writers", async (mode, level) => {
  const { db, User } = await open({ mode });
  await db.query("UPDATE user:ada SET extra = 1").catch(() => {});
  await db.query("UPDATE user:bob SET age = 'old'").catch(() => {});
  expect((await User.get("ada")).extra).toBe(level > 0 ? 1 : undefined);
  if (level < 2) return expect((await User.get("bob")).age).toBe(17);
  await expect(User.all()).rejects.toThrow(/Cannot read user:bob: age must be a number/);
  await expect(User.query().select("age").all()).rejects.toThrow(/age must be a number/);
  expect(await User.delete("bob")).toBe(true);
});

describe("save", () => {
  test("writes only what changed, so that others' changes stand", async () => {
    const { User, queries } = await open();
    const ada = await User.get("ada");
    await User.update("ada", { age: 99, "home.zip": "N1" });
    ada.home.city = "Paris";
    ada.tags.push("math");
    await User.save(ada);
    expect(await User.get("ada")).toMatchObject({
      age: 99,
      home: { city: "Paris", zip: "N1" },
      tags: ["math"],
    });
    queries.length = 0;
    await User.save(ada);
    expect(queries).toEqual([]);
    delete ada.home;
    await User.save(ada);
    expect(await User.get("ada")).not.toHaveProperty("home");
    await expect(User.save(Object.assign(ada, { age: "x" }))).rejects.toThrow(/user\.age/);
  });

  test("writes other objects whole, and does not bring a deleted record back", async () => {
    const {
      User,
      users: [ada],
    } = await open();
    expect(await User.save({ ...ada, age: 1 })).toEqual({ ...ada, age: 1 });
    expect((await User.save({ name: "New" })).id).toBeInstanceOf(RecordId);
    await User.delete(ada);
    await expect(User.save(Object.assign(ada, { age: 2 }))).rejects.toMatchObject({ code: "NOT_FOUND" });
  });

  test("writes again what a transaction rolled back", async () => {
    const {
      db,
      User,
      users: [ada],
    } = await open();
    if (!(await hasTransactions(db))) return;
    ada.age = 50;
    const tx = await db.begin();
    await User.using(tx).save(ada);
    await tx.rollback();
    await User.save(ada);
    expect((await User.get("ada")).age).toBe(50);
  });
});

test("pages carry totals, and cursors keep the nanoseconds that a Date loses", async () => {
  const { db, User, users } = await open();
  expect(await User.query().page({ page: 2, size: 2 })).toEqual({
    items: [users[2]],
    total: 3,
    page: 2,
    size: 2,
    pages: 2,
  });
  await db.query(
    "FOR $n IN [3, 1, 2] { CREATE event SET n = $n, at = d'2024-01-01T00:00:00Z' + <duration> (<string> $n + 'ns') }",
  );
  const events = model("event", { n: z.int(), at: z.date() }, { backend: db }).query().orderBy("at");
  const first = await events.cursorPage({ size: 2 });
  const second = await events.cursorPage({ size: 2, cursor: first.cursor });
  expect([first, second]).toMatchObject([
    { total: 3, items: [{ n: 1 }, { n: 2 }] },
    { total: 3, items: [{ n: 3 }], cursor: undefined },
  ]);
  for (const after of ["", "junk", first.cursor])
    await expect(User.query().cursorPage({ cursor: after })).rejects.toThrow(/cursor is damaged/);
  await expect(User.query().page({ page: 0 })).rejects.toThrow(/page must be/);
});

test("a full-text index serves matches, and missing indexes are suggested", async () => {
  const { db, User } = await open({ indexes: [{ fields: ["name"], fullText: true }] });
  const found = User.where({ name: { matches: "LOVELACE" } });
  expect([(await found.one()).age, await found.count(), await found.where({ age: 1 }).count()]).toEqual([
    36, 1, 0,
  ]);
  for (const age of [1, 2]) await User.first({ age, id: { ne: "x" } });
  const suggestions = User.suggestIndexes();
  expect(suggestions).toMatchObject([
    { index: { fields: ["age"] }, reason: "Used 3 times to filter or sort." },
  ]);
  await db.query(suggestions[0].statement);
  expect(JSON.stringify(await User.where({ age: 1 }).explain())).toContain("user_age");
});

async function openGraph() {
  const { db, User, users } = await open();
  const Post = model(
    "post",
    {
      title: z.string(),
      author: field.reference(User),
      readers: field.list(field.reference(() => User)).default([]),
    },
    { backend: db },
  );
  const Likes = relation("likes", { in: User, out: Post }, { stars: z.int() }, { backend: db });
  for (const table of [Post, Likes]) await table.createTable();
  return { db, User, Post, Likes, users };
}

test("fetch gives validated records, nothing for a dangling link, and save keeps the link", async () => {
  const {
    User,
    Post,
    users: [ada, bob, cy],
  } = await openGraph();
  const { id } = await Post.create({ title: "T", author: ada, readers: [bob.id, cy] });
  const post = await Post.record(id).fetch("author", "readers").one();
  expect(post).toEqual({ id, title: "T", author: ada, readers: [bob, cy] });
  await Post.save(Object.assign(post, { title: "U", author: bob }));
  expect(await Post.get(id)).toEqual({ id, title: "U", author: bob.id, readers: [bob.id, cy.id] });
  await User.delete(bob);
  expect(await Post.query().fetch("author", "readers").one()).toEqual({
    id,
    title: "U",
    readers: [undefined, cy],
  });
  expect(Post.suggestIndexes()).toMatchObject([{ index: { fields: ["author"] } }]);
});

test("relations have fields, keep both ends through every update, and lead to typed records", async () => {
  const {
    User,
    Post,
    Likes,
    users: [ada, bob],
  } = await openGraph();
  const post = await Post.create({ title: "T", author: ada });
  const edge = await Likes.relate(bob, post, { stars: 1 });
  const writes = [
    () => Likes.update(edge, { stars: 2 }),
    () => Likes.merge(edge, { stars: 3 }),
    () => Likes.record(edge).replace({ stars: 4 }).one(),
    () => Likes.save({ ...edge, stars: 5 }),
  ];
  for (const [index, write] of writes.entries()) expect(await write()).toEqual({ ...edge, stars: index + 2 });
  await expect(Likes.update(edge, { in: ada.id })).rejects.toThrow(/in cannot change/);
  await expect(Likes.save({ ...edge, in: ada.id })).rejects.toMatchObject({ code: "NOT_FOUND" });
  await expect(Likes.relate(post, bob, { stars: 1 })).rejects.toThrow(
    /likes\.in must be a record id of user/,
  );
  expect(await User.record(bob).out(Likes).all()).toEqual([post]);
  expect(await Post.record(post).inEdges(Likes).fetch("in").all()).toEqual([{ ...edge, stars: 5, in: bob }]);
  const nested = await Post.query()
    .select((f) => ({
      fans: f
        .inEdges(Likes)
        .select((g) => ({ who: "in.name", liked: g.call("math::abs", g.field("stars")) })),
    }))
    .one();
  expect(nested).toEqual({ fans: [{ who: "Bob", liked: 5 }] });
  expect([await Likes.unrelate(ada, post), await Likes.unrelate(bob, post), await Likes.count()]).toEqual([
    0, 1, 0,
  ]);
});

test("one query reads through edges that start at edges", async () => {
  const {
    db,
    User,
    Post,
    Likes,
    users: [ada, bob],
  } = await openGraph();
  const Seen = relation("seen", { in: Likes, out: User }, {}, { backend: db });
  await Seen.createTable();
  const post = await Post.create({ title: "T", author: ada });
  const edge = await Likes.relate(bob, post, { stars: 1 });
  await Seen.relate(edge, ada);
  const posts = Post.query().include((f) => ({
    fans: f.in(Likes),
    likes: f
      .inEdges(Likes)
      .fetch("in")
      .include((g) => ({ seenBy: g.out(Seen) })),
  }));
  expect(await posts.all()).toEqual([{ ...post, fans: [bob], likes: [{ ...edge, in: bob, seenBy: [ada] }] }]);
});

test("within a transaction, its own records have their ids however they are reached", async () => {
  const { db, User, Post, Likes } = await openGraph();
  if (!(await hasTransactions(db))) return;
  await db.transaction(async (tx) => {
    const user = await User.using(tx).create({ name: "New" });
    const post = await Post.using(tx).create({ title: "T", author: user, readers: [user] });
    await Likes.using(tx).relate(user, post, { stars: 1 });
    expect(await User.using(tx).get(user)).toEqual(user);
    expect(await Post.record(post).fetch("author", "readers").one(tx)).toEqual({
      ...post,
      author: user,
      readers: [user],
    });
    expect(await User.record(user).out(Likes).all(tx)).toEqual([post]);
    expect(
      await Post.query()
        .include((f) => ({ fans: f.in(Likes) }))
        .one(tx),
    ).toEqual({ ...post, fans: [user] });
    const filtered = Post.where({ title: "T" }).include((f) => ({ fans: f.in(Likes) }));
    expect(await filtered.all(tx)).toEqual([{ ...post, fans: [user] }]);
    expect(await User.using(tx).update(user, { age: 1 })).toEqual({ ...user, age: 1 });
    expect(
      await User.record(user)
        .out(Likes, { where: { stars: 1 }, hops: [1, 2] })
        .update({ title: "U" })
        .count(tx),
    ).toBe(1);
    expect(await Likes.using(tx).unrelate(user, post)).toBe(1);
    expect(await Likes.using(tx).count()).toBe(0);
    expect(await User.record(user).delete().all(tx)).toEqual([{ ...user, age: 1 }]);
  });
  expect([await Likes.count(), await User.count()]).toEqual([0, 3]);
});

test("a wrong definition is refused at once", () => {
  const cases = [
    [() => model("a", { id: z.string() }), /cannot declare id/],
    [() => model("a", z.object({})), /pass its \.shape/],
    [() => model("a", { b: "string" }), /a\.b must be a zod schema/],
    [() => model("a", { b: z.object({ c: z.string().transform(Number) }) }), /a\.b\.c has a transform/],
    [() => model("a", { b: z.set(z.int()) }), /is a set/],
    [() => model("a", {}, { indexes: [{ fields: ["b"] }] }), /index on b/],
    [() => model("a", {}, { mode: "strict" }), /mode/],
    [() => relation("a", { in: "b" }), /both ends/],
  ];
  expect(() => model("a", { delete: z.boolean() }).createStatements()).toThrow(/name is a keyword/);
  for (const [define, message] of cases) expect(define).toThrow(message);
});

test("another backend gets filters as data, and nothing that it does not support", async () => {
  const plans = [];
  const read = async (plan) => plans.push(plan) && [{ id: new RecordId("user", 1), name: "Ada" }];
  const backend = { name: "Memo", supports: () => false, read };
  const User = model("user", { ...shape, boss: field.reference("user").optional() }, { backend });
  expect(await User.where({ age: { gt: 1 } }).one()).toMatchObject({ name: "Ada", age: 0 });
  expect(plans).toMatchObject([
    { limit: 1, where: [{ kind: "compare", path: ["age"], operator: "gt", operand: { value: 1 } }] },
  ]);
  const refused = {
    references: User.query().fetch("boss"),
    graph: User.query().out("x"),
    fullText: User.where({ name: { matches: "a" } }),
    bulk: User.where({ age: 1 }).delete(),
  };
  for (const [name, query] of Object.entries(refused))
    await expect(query.all()).rejects.toThrow(new RegExp(`Memo does not support .*"${name}"`));
  expect(() => relation("likes", { in: User, out: User }, {}, { backend })).toThrow(/"graph"/);
  expect(plans).toHaveLength(1);
});
