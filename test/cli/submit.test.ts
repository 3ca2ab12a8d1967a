import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { freshDatabase, variablesOf } from "../support/database.ts";
import { createProject, runCli, startExecutable } from "../support/processes.ts";

const SHOP = `
import { command } from "surreal-commands";
import { z } from "zod";
command("place_order", {
  description: "Places an order.",
  input: z.object({
    item_name: z.string().describe("What to buy"),
    count: z.int().default(1),
    giftWrap: z.boolean().optional(),
    no_invoice: z.boolean().optional(),
    size: z.enum(["s", "m"]).optional(),
    due: z.date().optional(),
    codes: z.array(z.number()).optional(),
    address: z.object({ city: z.string(), since: z.date() }).optional(),
    url: z.string().optional(),
  }),
  handler(args, ctx) {
    if (args.count < 0) throw new Error("\\u001b[2Jnegative");
    return { args, dates: [args.due, args.address?.since].map((date) => date instanceof Date), context: ctx.userContext };
  },
});`;

async function openShop() {
  const env = variablesOf(freshDatabase());
  const options = { cwd: createProject({ "commands/my_shop/orders.ts": SHOP }), env };
  await startExecutable("worker", ["start"], options).prints("Serving my_shop.place_order");
  return options;
}

const EVERY_KIND = [
  "--item-name",
  "007",
  "--count",
  "2",
  "--no-gift-wrap",
  "--no_invoice",
  "--size",
  "m",
  "--due",
  "2030-01-31",
  "--codes",
  "1",
  "2.5",
  "--url",
  "a field",
  "--address",
  '{"city":"Oslo","since":"2020-05-06T07:08:09Z"}',
  "--user-id",
  "u1",
  "--scope",
  "eu",
  "--wait",
  "--json",
];

test("flags come from the schema, whether it is loaded here or published by a worker", async () => {
  const options = await openShop();
  const runs = await Promise.all([
    runCli(["my_shop", "place_order", ...EVERY_KIND], options),
    runCli(["submit", "my-shop", "place-order", ...EVERY_KIND], { ...options, cwd: createProject() }),
  ]);
  for (const { code, stdout, stderr } of runs) {
    expect([code, stderr]).toEqual([0, ""]);
    expect(JSON.parse(stdout).result).toEqual({
      args: {
        item_name: "007",
        count: 2,
        giftWrap: false,
        no_invoice: true,
        size: "m",
        due: "2030-01-31T00:00:00.000Z",
        codes: [1, 2.5],
        url: "a field",
        address: { city: "Oslo", since: "2020-05-06T07:08:09.000Z" },
      },
      dates: [true, true],
      context: { user_id: "u1", scope: "eu" },
    });
  }
});

test("exit codes tell success, failure and misuse apart", async () => {
  const options = await openShop();
  const order = (...flags) => runCli(["my_shop", "place_order", ...flags], options);
  const submitted = await order("--item_name", "tea");
  expect(submitted).toMatchObject({ code: 0, stdout: expect.stringMatching(/^command:\w+\n$/) });
  expect(
    JSON.parse((await runCli(["status", submitted.stdout.trim(), "--json"], options)).stdout),
  ).toMatchObject({ args: { item_name: "tea" } });

  const cases = [
    [order("--help"), 0, /Places an order.*--item-name <string> +What to buy \(required\)/s],
    [order("--item-name", "x", "--count=-1", "--wait"), 1, /error +\\u001b\[2Jnegative/],
    [runCli(["status", "command:gone"], options), 1, /There is no command command:gone/],
    [order(), 2, /args.item_name is required/],
    [order("--item-name", "x", "--cuont", "1"), 2, /Did you mean --count/],
    [order("--item-name", "x", "--count", "two"), 2, /Use a number/],
    [order("--item-name", "x", "--due", "01/02/2030"), 2, /args.due must be a date such as/],
    [
      runCli(["my_shop", "plaec"], options),
      2,
      /no command "my_shop plaec".*my_shop place_order +Places an order/s,
    ],
  ];
  for (const [running, code, message] of cases) {
    const { stdout, stderr, ...ended } = await running;
    expect([ended.code, stdout + stderr]).toEqual([code, expect.stringMatching(message)]);
  }
});

test("every executable tells the package's version", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  const runs = ["cli", "worker", "dashboard", "logs"].map(
    (name) => startExecutable(name, ["--version"]).exited,
  );
  expect(await Promise.all(runs)).toMatchObject(Array(4).fill({ code: 0, stdout: `${version}\n` }));
});
