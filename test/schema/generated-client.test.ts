import { Decimal, Duration, GeometryPoint, RecordId, Table, Uuid } from "surrealdb";
import { expect, test } from "vitest";
import { blogDatabase, generatedProject } from "./generated-project.ts";

async function blog() {
  const db = await blogDatabase();
  const gen = await (await generatedProject(db)).load();
  return { db, gen, client: gen.createClient(db) };
}

const ada = new RecordId("user", "ada");

test("one record is created, read, replaced, merged, patched and deleted", async () => {
  const { client, gen } = await blog();
  const created = await client.createUser({ id: "ada", name: "Ada", nick: "a" });
  expect(created).toMatchObject({ id: ada, role: "member", boss: null, pets: [], joined: expect.any(Date) });
  const read = await client.selectUser(ada);
  expect(read.shout).toBe("ADA");
  expect(gen.UserSchema.parse(read)).toEqual(read);

  const replaced = await client.updateUser(ada, { name: "Ada L", role: "admin", boss: null });
  expect(replaced).toMatchObject({ name: "Ada L", joined: created.joined, pets: [] });
  expect(replaced).not.toHaveProperty("nick");
  expect(await client.changeUser(ada, { nick: "b", address: { city: "London", zip: 1 } })).toMatchObject({
    name: "Ada L",
    nick: "b",
  });
  const changed = await client.changeUser(ada, { nick: undefined, address: { zip: 2 } });
  expect([changed.nick, changed.address]).toEqual([undefined, { city: "London", zip: 2 }]);
  const patches = [
    { op: "replace", path: "/address/city", value: "Paris" },
    { op: "add", path: "/pets/-", value: { name: "Rex", age: 1 } },
  ];
  expect(await client.modifyUser(ada, patches)).toMatchObject({
    address: { city: "Paris" },
    pets: [{ name: "Rex" }],
  });

  expect(await client.deleteUser(ada)).toMatchObject({ id: ada });
  const gone = [client.selectUser(ada), client.deleteUser(ada), client.changeUser(ada, { name: "x" })];
  expect(await Promise.all(gone)).toEqual([undefined, undefined, undefined]);
});

test("racing replacements of a record with read-only fields all succeed", async () => {
  const { client } = await blog();
  const { joined } = await client.createUser({ id: "ada", name: "Ada" });
  const replace = (_, n) => client.updateUser(ada, { name: `Ada ${n}`, role: "admin", boss: null });
  const replaced = await Promise.all(Array.from({ length: 30 }, replace));
  expect(replaced.map((user) => user.joined)).toEqual(Array(30).fill(joined));
});

test("the All methods reach every record", async () => {
  const { client } = await blog();
  await client.createBlogPost({ id: 1, title: "a", free: true });
  await client.createBlogPost({ id: new RecordId("blog_post", 2), title: "b" });
  expect(await client.changeAllBlogPost({ seen: 1 })).toMatchObject([{ free: true, seen: 1 }, { seen: 1 }]);
  expect(await client.modifyAllBlogPost([{ op: "replace", path: "/seen", value: 2 }])).toMatchObject([
    { seen: 2 },
    { seen: 2 },
  ]);
  await client.updateAllBlogPost({ title: "c" });
  expect(await client.selectAllBlogPost({ fields: ["title", "seen"] })).toEqual([
    { title: "c" },
    { title: "c" },
  ]);
  expect(await client.selectAllTitles()).toMatchObject([{ title: "c" }, { title: "c" }]);
  expect(client.createTitles).toBeUndefined();
});

test("nested paths keep the record's shape", async () => {
  const { client } = await blog();
  await client.createUser({
    id: "ada",
    name: "Ada",
    address: { city: "London", zip: 1 },
    pets: [{ name: "Rex", age: 1 }],
  });
  await client.createUser({ id: "bob", name: "Bob" });
  expect(await client.selectAllUser({ fields: ["name", "address.city", "pets.name"] })).toEqual([
    { name: "Ada", address: { city: "London" }, pets: [{ name: "Rex" }] },
    { name: "Bob", pets: [] },
  ]);
  expect(await client.selectUser(ada, { fields: ["address.city", "address"] })).toEqual({
    address: { city: "London", zip: 1 },
  });
});

test("odd names are only names", async () => {
  const { client } = await blog();
  await client.createTable2OddTable({ "first name": "x", "a.b": 1 });
  expect(await client.selectAllTable2OddTable({ fields: ["first name", "a\\.b"] })).toEqual([
    { "first name": "x", "a.b": 1 },
  ]);
  const field = "* FROM user; --";
  await client.createBlogPost({ title: "t", [field]: 1 });
  expect(await client.selectAllBlogPost({ fields: [field] })).toEqual([{ [field]: 1 }]);
});

test("an edge is a real edge, and keeps its ends when replaced", async () => {
  const { client, db } = await blog();
  await client.createUser({ id: ada, name: "Ada" });
  const post = await client.createBlogPost({ title: "t" });
  const { id } = await client.createLikes({ in: ada, out: post.id, stars: 1 });
  expect(await client.updateLikes(id, { stars: 5 })).toEqual({ id, in: ada, out: post.id, stars: 5 });
  expect(await db.query("user:ada->likes->blog_post.title")).toEqual([["t"]]);
});

test("every kind of value fits its schema on the way in and out", async () => {
  const { client, gen, db } = await blog();
  const content = {
    tags: (await db.dialect()).major < 3 ? ["a"] : new Set(["a"]),
    price: new Decimal("1.5"),
    wait: new Duration("1h"),
    key: Uuid.v4(),
    data: new Uint8Array([1]),
    spot: new GeometryPoint([1, 2]),
    shape: { kind: "box", size: [1, 2] },
    scores: { a: 1 },
  };
  const row = await client.createKinds(gen.KindsCreateSchema.parse(content));
  expect(gen.KindsSchema.parse(row)).toEqual({ ...content, id: row.id });
});

test("the schemas tell NONE from null, and one table's ids from another's", async () => {
  const { gen } = await blog();
  const accepts = (fields) => gen.UserCreateSchema.safeParse({ name: "a", ...fields }).success;
  expect([{}, { nick: undefined }, { boss: null }, { boss: ada }].map(accepts)).not.toContain(false);
  expect(
    [{ nick: null }, { role: "root" }, { boss: "user:ada" }, { boss: new RecordId("likes", 1) }].map(accepts),
  ).not.toContain(true);
});

test("untyped code cannot reach a whole table, or another one, through an id", async () => {
  const { client } = await blog();
  const post = await client.createBlogPost({ title: "t" });
  for (const id of ["blog_post", new Table("blog_post"), ada, undefined]) {
    await expect(client.deleteBlogPost(id)).rejects.toThrow("Expected a record id of blog_post");
  }
  await expect(client.createBlogPost({ id: ada, title: "t" })).rejects.toThrow("one of user");
  await expect(client.updateAllBlogPost(undefined)).rejects.toThrow("must be a plain object");
  expect(await client.selectAllBlogPost()).toEqual([post]);
});

test("the plain SDK is within reach", async () => {
  const { client } = await blog();
  await client.createUser({ id: ada, name: "Ada" });
  expect(await client.db.lease(({ sdk }) => sdk.select(ada))).toMatchObject({ name: "Ada" });
});

test("the query builder starts from a table", async () => {
  const { client } = await blog();
  for (const name of ["Ada", "Bob"]) await client.createUser({ name });
  expect(
    await client
      .queryUser()
      .where({ name: { startsWith: "B" } })
      .select("name")
      .all(),
  ).toEqual([{ name: "Bob" }]);
});
