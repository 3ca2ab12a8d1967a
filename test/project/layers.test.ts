import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";

const manual = readFileSync("docs/architecture.md", "utf8").split("## Folders")[1].split("\n## ")[0];
const layers = ["", ...[...manual.matchAll(/^\| `(\w+)\/` /gm)].map(([, folder]) => folder)];
const files = readdirSync("src", { recursive: true }).filter(
  (file) => /\.tsx?$/.test(file) && file !== "index.ts",
);
const folderOf = (file) => (file.includes("/") ? file.split("/")[0] : "");

test("the folders are those in the manual", () => {
  expect([...new Set(files.map(folderOf))].sort()).toEqual(layers.toSorted());
});

test("a folder imports only from those listed above it", () => {
  const imports = files.flatMap((file) =>
    [...readFileSync(join("src", file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+\.tsx?)"/g)].map(
      ([, target]) => [file, relative("src", join("src", dirname(file), target))],
    ),
  );
  expect(imports.length).toBeGreaterThan(files.length);
  expect(
    imports.filter(([file, target]) => layers.indexOf(folderOf(target)) > layers.indexOf(folderOf(file))),
  ).toEqual([]);
});
