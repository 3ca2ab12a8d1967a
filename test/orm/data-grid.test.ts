import { dataGrid, dataTables, model } from "surreal-commands/orm";
import { expect, test } from "vitest";
import { z } from "zod";
import { openPool } from "../support/database.ts";

const options = { fields: ["name", "age"], maxSize: 3 };
const names = (rows) => rows.map(({ name }) => name).join(" ");

async function open() {
  const User = model("user", { name: z.string(), age: z.int(), secret: z.string() }, { backend: openPool() });
  await User.createMany(
    ["Ada", "Bob", "Cy", "Dan", "Hidden"].map((name, id) => ({
      id,
      name,
      age: 20 + (id % 2),
      secret: "zzz",
    })),
  );
  return { User, query: User.where({ name: { ne: "Hidden" } }) };
}

test("a grid searches, filters, sorts and pages within its query and its fields", async () => {
  const { User, query } = await open();
  const grid = (parameters) => dataGrid(query, parameters, options);
  expect(await grid("size=1000&page=2")).toEqual({
    items: [{ id: User.id(3), name: "Dan", age: 21 }],
    total: 4,
    page: 2,
    size: 3,
    pages: 2,
  });
  const cases = [
    ["search=D&sort=-name", "Dan Ada"],
    ["search=zzz", ""],
    ["sort=-age,-name", "Dan Bob Cy"],
    [new URLSearchParams("filter[age][gt]=20&filter[name][in]=Bob,Cy"), "Bob"],
    [{ filter: { age: 20 } }, "Ada Cy"],
  ];
  for (const [parameters, expected] of cases) expect(names((await grid(parameters)).items)).toBe(expected);
  for (const bad of [
    "sort=secret",
    "filter[secret][startsWith]=z",
    "filter[name][regex]=a",
    "filter[age]=x",
    "page=0",
    "size=x",
    "filter[a",
  ])
    await expect(grid(bad), bad).rejects.toMatchObject({ code: "INVALID_VALUE" });
});

test("DataTables requests get its response format, and its error field", async () => {
  const { query } = await open();
  const columns = (age = "") => [
    { data: null },
    { data: "name" },
    { data: "age", search: { value: age } },
    { data: "secret" },
  ];
  const ask = (request) => dataTables(query, { draw: 7, columns: columns(), ...request }, options);
  const answer = await ask({
    columns: columns("21"),
    order: [
      { column: 0, dir: "asc" },
      { column: 1, dir: "desc" },
    ],
    start: 1,
    length: -1,
  });
  expect(answer).toMatchObject({ draw: 7, recordsTotal: 4, recordsFiltered: 2, data: [{ name: "Bob" }] });
  const flat = await dataTables(
    query,
    "draw=1&columns[0][data]=name&search[value]=a&order[0][column]=0&order[0][dir]=desc",
    options,
  );
  expect(names(flat.data)).toBe("Dan Ada");
  for (const bad of [
    { order: [{ column: 3 }] },
    { order: [{ column: 1, dir: "up" }] },
    { start: -1 },
    { draw: "<script>" },
  ])
    expect(await ask(bad)).toMatchObject({ data: [], error: expect.any(String) });
});
