import { BoundExcluded, BoundIncluded, RecordId, RecordIdRange } from "surreal-commands/db";
import {
  and,
  from,
  increment,
  insert,
  not,
  or,
  rawQuery,
  rawSurql,
  relate,
  unrelate,
} from "surreal-commands/orm";
import { expect, test } from "vitest";
import { openPool } from "../support/database.ts";

const person = (key) => new RecordId("person", key);
const names = async (query) =>
  (await query.all())
    .map(({ name }) => name)
    .sort()
    .join(" ");

async function open() {
  const db = openPool();
  await insert("person", [
    { id: "a", name: "Ada", age: 36, home: { city: "London" }, tags: ["math"], born: new Date(5) },
    { id: "b", name: "Bob", age: 17, home: { city: "Paris" }, tags: [], boss: person("a"), nick: null },
    { id: "c", name: "Cy", age: 36, home: { city: "London" }, tags: ["art"], boss: person("b"), nick: "c" },
  ]).using(db);
  return { db, people: from("person").using(db), at: (target) => from(target).using(db) };
}

test("a query is immutable, binds its values and quotes its names", () => {
  const base = from("person").where({ age: { gte: 18 } });
  expect(base.select("name").orderBy("name", "desc").toSurql()).toEqual({
    text: "SELECT `name` FROM `person` WHERE `age` >= $_0 ORDER BY `name` DESC",
    parameters: { _0: 18 },
  });
  expect(base.toSurql().text).toBe("SELECT * FROM `person` WHERE `age` >= $_0");
});

test("every filter selects what it says", async () => {
  const { people } = await open();
  const cases = [
    [{ age: 17 }, "Bob"],
    [{ age: { ne: 17 }, "home.city": "London" }, "Ada Cy"],
    [{ age: { gte: 17, lt: 36 } }, "Bob"],
    [{ age: { gt: 17, lte: 36 } }, "Ada Cy"],
    [{ nick: { lt: "z" } }, "Cy"],
    [{ name: { in: ["Ada", "Bob"] } }, "Ada Bob"],
    [{ name: { in: [] } }, ""],
    [{ tags: { contains: "art" } }, "Cy"],
    [{ name: { contains: "o" } }, "Bob"],
    [{ name: { icontains: "AD" } }, "Ada"],
    [{ nick: { startsWith: "c" } }, "Cy"],
    [{ name: { regex: /^[ab]/i } }, "Ada Bob"],
    [{ nick: { regex: "." } }, "Cy"],
    [{ nick: null }, "Bob"],
    [{ nick: { isNone: true } }, "Ada"],
    [{ nick: { isNone: false, isNull: false } }, "Cy"],
    [{ home: { eq: { city: "Paris" } } }, "Bob"],
    [{ "boss.name": "Ada" }, "Bob"],
    [or({ age: 17 }, and({ age: 36 }, undefined, not({ name: "Ada" }))), "Bob Cy"],
    [or(), ""],
    [and(rawSurql`age = ${17} OR age = ${36} -- either`, { name: "Cy" }), "Cy"],
    [{ id: { in: from("person").select("boss").asValues() } }, "Ada Bob"],
    [{ age: from("person").select("age").orderBy("name", "desc").offset(1).asScalar() }, "Bob"],
  ];
  for (const [filter, expected] of cases)
    expect([filter, await names(people.where(filter))]).toEqual([filter, expected]);
});

test("select gives fields, nested paths, aliases, functions and subqueries", async () => {
  const { people, at } = await open();
  expect(await people.select("name", "home.city").orderBy("age").one()).toEqual({
    name: "Bob",
    home: { city: "Paris" },
  });
  expect(await people.select("name").orderBy("boss.name", "desc").one()).toEqual({ name: "Cy" });
  expect(await people.select({ chief: "boss.name" }).orderBy("chief", "desc").one()).toEqual({
    chief: "Bob",
  });
  expect(await people.include({ years: "age" }).one()).toMatchObject({ age: 36, years: 36 });
  const row = await at(person("a"))
    .select((f) => ({
      town: "home.city",
      loud: f.call("string::uppercase", f.field("name")),
      next: rawSurql`age + ${1}`,
      staff: from("person")
        .where({ boss: f.outer("id") })
        .select("name")
        .orderBy("age"),
      peers: from("person")
        .where({ age: f.outer("age") })
        .asCount(),
      none: from("person").where({ age: 0 }).asCount(),
    }))
    .one();
  expect(row).toEqual({ town: "London", loud: "ADA", next: 37, staff: [{ name: "Bob" }], peers: 2, none: 0 });
  expect(await names(from(people.orderBy("name").limit(2)).where({ age: 36 }))).toBe("Ada");
  expect(await at(person("c")).fetch("boss.boss").one()).toMatchObject({
    boss: { name: "Bob", boss: { name: "Ada" } },
  });
});

test("aggregates work by group, over everything and over nothing", async () => {
  const { people } = await open();
  const totals = (f) => ({
    n: f.count(),
    sum: f.sum("age"),
    mean: f.mean("age"),
    min: f.min("age"),
    max: f.max("age"),
    last: f.latest("born"),
    first: f.earliest("born"),
  });
  const groups = people
    .select((f) => ({ city: "home.city", ...totals(f) }))
    .groupBy("city")
    .orderBy("n", "desc");
  expect(await groups.all()).toEqual([
    { city: "London", n: 2, sum: 72, mean: 36, min: 36, max: 36, last: new Date(5), first: new Date(5) },
    { city: "Paris", n: 1, sum: 17, mean: 17, min: 17, max: 17 },
  ]);
  expect(await groups.page({ size: 1, page: 2 })).toMatchObject({ total: 2, items: [{ city: "Paris" }] });
  expect(await people.where({ age: 0 }).select(totals).all()).toEqual([{ n: 0, sum: 0 }]);
  expect(await people.groupBy("age").orderBy("age").all()).toEqual([{ age: 17 }, { age: 36 }]);
});

test("all, one, scalar and exists work on built and raw queries", async () => {
  const { db, people } = await open();
  for (const make of [
    (age) => people.where({ age }).select("name"),
    (age) => rawQuery`LET $x = ${age}; SELECT name FROM person WHERE age = $x`,
  ]) {
    const results = (query) => Promise.all(["all", "one", "scalar", "exists"].map((name) => query[name](db)));
    expect(await results(make(17))).toEqual([[{ name: "Bob" }], { name: "Bob" }, "Bob", true]);
    expect(await results(make(0))).toEqual([[], undefined, undefined, false]);
  }
  expect(await rawQuery`RETURN 0`.scalar(db)).toBe(0);
  expect(await from("never_written").all(db)).toEqual([]);
  expect(JSON.stringify(await people.where({ age: 1 }).explain())).toContain("person");
});

test("writes reach a record, a range, a filter or a slice, and nothing else", async () => {
  const { people, at } = await open();
  const range = new RecordIdRange("person", new BoundExcluded("a"), new BoundIncluded("c"));
  expect(await names(at(range).update({ age: increment(2), "home.zip": 1, tags: undefined }))).toBe("Bob Cy");
  expect(
    await at(person("b"))
      .merge({ home: { street: "x" } })
      .one(),
  ).toEqual({
    id: person("b"),
    name: "Bob",
    age: 19,
    boss: person("a"),
    nick: null,
    home: { city: "Paris", zip: 1, street: "x" },
  });
  expect(await names(people.where({ age: 36 }).patch([{ op: "replace", path: "/name", value: "Al" }]))).toBe(
    "Al",
  );
  expect(await at(person("z")).update({ age: 1 })).toEqual([]);
  for (const age of [1, 2])
    expect(await at(person("z")).upsert({ name: "Zed", age })).toEqual([
      { id: person("z"), name: "Zed", age },
    ]);
  for (const age of [3, 4]) await people.where({ name: "New" }).upsert({ name: "New", age });
  expect(await people.where({ name: "New" }).select("age").all()).toEqual([{ age: 4 }]);
  expect(await names(people.orderBy("age").limit(2).delete())).toBe("New Zed");
  expect(
    await at([person("a"), person("z")])
      .delete()
      .count(),
  ).toBe(1);
  expect(
    await people
      .wholeTable()
      .update({ age: rawSurql`age * ${2}` })
      .count(),
  ).toBe(2);
  expect(await at(range).delete().count()).toBe(2);
  expect(await people.exists()).toBe(false);
});

test("a write to a whole table must be asked for, however its filter came to be empty", () => {
  const table = from("person");
  const empties = [{}, and(), and(undefined), or({}, { age: 1 }), not(or())].map((filter) =>
    table.where(filter),
  );
  for (const query of [table, table.range({ gt: undefined }), from(table), ...empties]) {
    for (const write of [
      () => query.delete(),
      () => query.update({ a: 1 }),
      () => query.merge({}),
      () => query.patch([]),
      () => query.replace({}),
    ])
      expect(write).toThrow(/every record of person.*wholeTable/);
  }
});

test("bad input is refused by name", () => {
  const table = from("person");
  const cases = [
    [() => table.where({ age: undefined }), /"age" is undefined/],
    [() => table.where({ age: { above: 1 } }), /no operator "above"/],
    [() => table.where({ age: {} }), /has no operator/],
    [() => table.where({ age: { in: "ab" } }), /needs an array/],
    [() => table.where("age > 1"), /must be an object/],
    [() => table.orderBy("age", "desc; DELETE person"), /direction/],
    [() => table.limit(-1), /limit must be/],
    [() => table.range({ gt: 1, gte: 1 }), /one of gt and gte/],
    [() => table.select((f) => ({ x: f.call("a(); DELETE person; b") })), /not a function name/],
    [() => table.select((f) => ({ name: "name", n: f.count() })).toSurql(), /name is selected, but/],
    [() => rawSurql("age > 1"), /tagged template/],
    [() => insert("person", { a: increment() }), /only update/],
    [() => from(undefined), /from\(\) takes/],
  ];
  for (const [attempt, message] of cases) expect(attempt).toThrow(message);
});

test("edges are made, walked both ways over many hops with filters, and removed", async () => {
  const { db, people, at } = await open();
  for (const [a, b, weight] of [
    ["a", "b", 1],
    ["b", "c", 2],
    ["a", "c", 3],
    ["c", "a", 4],
  ])
    await relate(person(a), "knows", person(b), { weight }).all(db);
  const ada = at(person("a"));
  expect(await names(ada.out("knows"))).toBe("Bob Cy");
  expect(await names(ada.in("knows"))).toBe("Cy");
  expect(await names(ada.out("knows", { where: { weight: { gt: 1 } } }))).toBe("Cy");
  expect(await names(ada.out("knows").where({ age: 17 }).out("knows"))).toBe("Cy");
  expect(await names(ada.out("knows", { hops: 2 }))).toBe("Ada Cy");
  expect(await names(ada.out("knows", { hops: [1, 10], where: { weight: { lt: 3 } } }))).toBe("Bob Cy");
  expect(await people.out("knows").count()).toBe(3);
  expect(await ada.outEdges("knows").select("weight").orderBy("weight", "desc").all()).toEqual([
    { weight: 3 },
    { weight: 1 },
  ]);
  expect(await at(person("nobody")).out("knows").all()).toEqual([]);
  expect(await unrelate(person("a"), "knows", person("c")).count(db)).toBe(1);
  expect(await names(ada.out("knows"))).toBe("Bob");
});

test("a range over array keys stops at its limit, and can be read backwards", async () => {
  const db = openPool();
  await insert(
    "log",
    Array.from({ length: 300 }, (_, n) => ({ id: [n % 2 ? "odd" : "even", n], n })),
  ).count(db);
  const odd = from("log")
    .using(db)
    .range({ gt: ["odd", 10], lt: ["odd", {}] });
  const numbers = async (query) => (await query.all()).map(({ n }) => n);
  expect(await numbers(odd.orderBy("id").limit(2))).toEqual([11, 13]);
  expect(await numbers(odd.orderBy("id", "desc").limit(2))).toEqual([299, 297]);
  expect(await odd.count()).toBe(145);
  const newest = from("log").using(db).orderBy("id", "desc").limit(2);
  expect(await numbers(newest)).toEqual([299, 297]);
  // 2.x reports no count for a sorted read.
  for (const query of [odd.orderBy("id").limit(2), ...((await db.dialect()).major < 3 ? [] : [newest])]) {
    const counts = [
      ...JSON.stringify(await query.explain({ full: true })).matchAll(/"(?:output_rows|count)":(\d+)/g),
    ];
    expect(Math.max(...counts.map(([, count]) => Number(count)))).toBe(2);
  }
});

test("a patch through a position in a list is applied rightly or refused", async () => {
  const db = openPool();
  const pets = [{ name: "Rex" }, { name: "Tom" }];
  const patches = [
    [{ op: "replace", path: "/pets/0/name", value: "Max" }, [{ name: "Max" }, pets[1]]],
    [{ op: "remove", path: "/pets/0" }, [pets[1]]],
    [{ op: "add", path: "/pets/1", value: { name: "Max" } }, [pets[0], { name: "Max" }, pets[1]]],
  ];
  const misapplies = (await db.dialect()).version.startsWith("3.0.");
  for (const [patch, expected] of patches) {
    const [{ id }] = await insert("owner", { pets }).all(db);
    const isRefused = misapplies && patch.op !== "add";
    const write = from(id).patch([patch]).all(db);
    await (isRefused ? expect(write).rejects.toThrow(`patch path ${patch.path}`) : write);
    expect((await from(id).one(db)).pets).toEqual(isRefused ? pets : expected);
  }
});
