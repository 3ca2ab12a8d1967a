import { expect, test } from "vitest";
import { callerOf } from "../http/set-up-api.ts";
import { freshDatabase, variablesOf } from "../support/database.ts";
import { runCli, startExecutable } from "../support/processes.ts";

function setUpCli() {
  const env = variablesOf(freshDatabase());
  const cli = (line) => runCli(line.split(" "), { env });
  const succeed = async (line) => {
    const { code, stdout, stderr } = await cli(line);
    expect([line, code, stderr]).toEqual([line, 0, ""]);
    return stdout;
  };
  return { env, cli, succeed };
}

test("a first start shows how to get an operator's token, which works until it is removed", async () => {
  const { env, succeed } = setUpCli();
  const server = startExecutable("cli", ["serve", "--port", "0"], { env });
  await server.prints(/--operator/);
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(server.output.stdout);
  const printed = await succeed(
    /surreal-commands (token.*)/.exec(server.output.stdout)[1].replace("<your name>", "ada"),
  );
  expect(printed).toMatch(/^sct_\w+\n$/);
  const ada = callerOf(url, printed.trim());
  expect((await ada("GET /v1/me")).body).toMatchObject({ user: "ada", operator: true, roles: ["admin"] });

  const [, id] = /^(\w+) +ada +\* .* never$/m.exec(await succeed("token list"));
  await succeed(`token remove ${id}`);
  await expect.poll(async () => (await ada("GET /v1/me")).status).toBe(401);
  server.child.kill("SIGTERM");
  expect(await server.exited).toMatchObject({ code: 0, stderr: "" });
}, 120_000);

test("roles, tenants and members are added, listed and removed", async () => {
  const { cli, succeed } = setUpCli();
  await succeed("role add author --permission create,read --permission update");
  expect(await succeed("tenant add car --role admin,author")).toBe("The tenant car offers admin, author.\n");
  await succeed("member add 1 --tenant car --role author --role admin");
  await succeed("member remove 1 --tenant car --role admin");
  expect(await succeed("member list --tenant car")).toBe(
    "USER  TENANT  ROLES   PERMISSIONS\n1     car     author  create, read, update\n",
  );
  expect(await succeed("token create 1 --tenant car --expires-in 30d")).toMatch(/^sct_\w+\n$/);
  expect(await cli("member add 2 --tenant car --role viewer")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("does not offer"),
  });
  expect(await cli("tenant remove cat")).toMatchObject({ code: 1, stdout: "" });
  await succeed("role remove author");
  expect(JSON.parse(await succeed("tenant list --json"))).toEqual([
    { id: "car", roles: ["admin"], members: [{ user: "1", roles: [] }] },
  ]);
}, 120_000);
