import {
  closeConnections,
  getConnection,
  registerConnection,
  setDefaultConnection,
  unregisterConnection,
  withConnection,
} from "surreal-commands/db";
import { model } from "surreal-commands/orm";
import { afterEach, expect, test } from "vitest";
import { z } from "zod";
import { freshDatabase, openPool, variablesOf } from "../support/database.ts";
import { createProject, startNode } from "../support/processes.ts";

const Note = model("note", { text: z.string() });
const texts = async (connection) => (await Note.using(connection).all()).map(({ text }) => text);

afterEach(closeConnections);

test("models use the default, their own named connection, or the one they are handed", async () => {
  const [primary, replica] = ["primary", "replica"].map((name) => registerConnection(name, openPool()));
  setDefaultConnection("primary");
  await Note.create({ text: "default" });
  await model("note", { text: z.string() }, { backend: "replica" }).create({ text: "named" });
  expect([await texts(primary), await texts("replica")]).toEqual([["default"], ["named"]]);
  expect(getConnection()).toBe(primary);
  await closeConnections();
  await expect(replica.query("RETURN 1")).rejects.toMatchObject({ code: "CLOSED" });
});

test("concurrent overrides stay apart, nest, and end with their scope", async () => {
  const main = registerConnection("default", openPool());
  const [a, b] = [registerConnection("tenant_a", openPool()), openPool()];
  const write = async (text) => [await Note.create({ text }), await Note.create({ text })];
  await Promise.all([
    withConnection("tenant_a", () => write("a")),
    withConnection(b, () => write("b")),
    write("main"),
  ]);
  expect(await Promise.all([a, b, main].map(texts))).toEqual([
    ["a", "a"],
    ["b", "b"],
    ["main", "main"],
  ]);
  const [inner, outer] = withConnection(a, () =>
    withConnection(b, () => [getConnection("replica"), getConnection()], "replica"),
  );
  expect([inner === b, outer === a, getConnection() === main]).toEqual([true, true, true]);
});

test("unknown names, repeated names and things that are no connection are refused", () => {
  registerConnection("one", openPool());
  expect(() => getConnection("two")).toThrow(/No connection is named "two"/);
  expect(() => setDefaultConnection("two")).toThrow(/No connection is named "two"/);
  expect(() => registerConnection("one", openPool())).toThrow(/already registered/);
  expect(() => registerConnection("two", { url: "ws://127.0.0.1" })).toThrow(/must be a pool/);
  expect([unregisterConnection("one"), unregisterConnection("one")]).toEqual([true, false]);
});

test("with nothing registered, a script's models use the environment, and the script exits", async () => {
  const database = freshDatabase();
  const cwd = createProject({
    "main.js": `import { field, model } from "surreal-commands/orm";
      await model("note", { text: field.string() }).create({ text: "hi" });`,
  });
  expect(await startNode(["main.js"], { cwd, env: variablesOf(database) }).exited).toMatchObject({
    code: 0,
    stderr: "",
  });
  expect(await texts(openPool(database))).toEqual(["hi"]);
});
