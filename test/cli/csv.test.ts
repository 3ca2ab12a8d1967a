import { expect, test } from "vitest";
import { z } from "zod";
import { parseCsv } from "../../src/cli/submit/csv-items.ts";
import { toJsonSchema } from "../../src/registry/validation/json-schema.ts";
import { variablesOf } from "../support/database.ts";
import { createProject, runCli } from "../support/processes.ts";
import { setUpQueue } from "../support/queue.ts";

const input = z.object({
  zipCode: z.string(),
  price: z.number(),
  gift: z.boolean().optional(),
  due: z.date().optional(),
  tags: z.array(z.string()).optional(),
});
const read = (text) => parseCsv(text, "f", toJsonSchema(input, "input"));
const CLEAN = "zipCode,price,gift\n007,1.5,true\n010,2,\n";

test("--file reads CSV by the schema's types, and says when a file is empty", async () => {
  const { app, database, queue, define, work } = setUpQueue();
  define("order", { input, handler() {} });
  await work();
  const cwd = createProject({
    "orders.csv": '\ufeffzipCode,price,due,tags\r\n007,1.5,2030-01-31,"[""a""]"\r\n"0\r\n1\r0\n",2,,\r\n',
    "bad.csv": "zipCode,price,due\n1,1,2030-01-31\n2,2,01/02/2030\n",
    "empty.jsonl": "\ufeff\n",
  });
  const cli = (...words) => runCli(words, { cwd, env: variablesOf(database) });
  const refusals = await Promise.all([
    cli(app, "order", "--file", "empty.jsonl"),
    cli(app, "order", "--file", "bad.csv"),
    cli(app, "order", "--file", "orders.xlsx"),
    cli("submit", "--file", "orders.csv"),
  ]);
  expect(refusals).toMatchObject(
    [
      /empty.jsonl: it is empty/,
      /line 3: .*args.due must be a date/,
      /Save its sheet as CSV/,
      /name the command/,
    ].map((pattern) => ({ code: 2, stderr: expect.stringMatching(pattern) })),
  );
  expect((await queue.listCommands()).commands).toEqual([]);

  const { commandIds } = JSON.parse((await cli(app, "order", "--file", "orders.csv", "--json")).stdout);
  expect((await queue.getCommandStatuses(commandIds)).map(({ args }) => args)).toEqual([
    { zipCode: "007", price: 1.5, due: new Date("2030-01-31"), tags: ["a"] },
    { zipCode: "0\r\n1\r0\n", price: 2 },
  ]);
});

test.each([
  ["nothing odd", CLEAN],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["mixed line ends", CLEAN.replace("\n", "\r\n")],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["semicolons and decimal commas", CLEAN.replaceAll(",", ";").replace(".", ",")],
  ["Excel's note of the delimiter", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
  ["every cell quoted", CLEAN.replace(/[^,\n]+|(?<=,)(?=\n)/g, '"$&"')],
  ["spaces around cells", CLEAN.replaceAll(",", " , ")],
  ["headings as people write them", CLEAN.replace("zipCode,price", "Zip code,PRICE").replace("true", "TRUE")],
  ["empty rows and columns", CLEAN.replaceAll("\n", ",,\n,,,,\n\n")],
  ["a title", `Orders, May\n\n${CLEAN}`],
])("a CSV file with %s gives the clean file's items", (_, text) => {
  expect(read(text).items.map(({ value }) => value)).toEqual([
    { zipCode: "007", price: 1.5, gift: true },
    { zipCode: "010", price: 2 },
  ]);
});

test("rows above the header and columns that are no argument are mentioned", () => {
  expect(read("Orders\nzipCode,price,gfit\n1,2,yes").notes).toEqual([
    expect.stringContaining("header is on line 2"),
    expect.stringContaining("go as text: gfit"),
  ]);
});

test.each([
  ["007,1.5\n", /line 1: .*needs a header .*zipCode, price/],
  ["zipCode,price\n1,2,5", /line 2: cell 3 has no heading/],
  ["zipCode\n1\nzipCode\n2", /line 3: it repeats the header/],
  ["zipCode,price\n1", /line 2: it has 1 of the header's 2 cells/],
  ["zipCode,price,Price\n1,2,3", /line 1: two columns are named price/],
  ['zipCode,price\n"a\nb",1\n"c\nd",$2', /line 4: cannot read the column price. Use a number/],
  ['zipCode,price\r\n"a\r\nb",1\r\n"c\r\nd",$2', /line 4: cannot read the column price/],
  ["zipCode;price\n1;1.234", /line 2: .*thousands or a fraction/],
  ['zipCode,price\n"1,2\n', /this is not CSV .*Quote Not Closed/],
])("the CSV file %j is refused with its line", (text, message) => {
  expect(() => read(text)).toThrow(message);
});
