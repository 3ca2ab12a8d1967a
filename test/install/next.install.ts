import { once } from "node:events";
import { cpSync, existsSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LONG } from "../support/length.ts";
import { SHOUT, setUpProject } from "./project.ts";

const calling = (name, answer) => `
import { executeCommand } from "surreal-commands";
import { shout } from "${name === "page" ? ".." : "../.."}/commands/text.js";

export const dynamic = "force-dynamic";
const call = async () => shout.description + ":" + (await executeCommand(shout, { text: "${name}" })).result.text;
${answer}`;
const described = (description) => SHOUT.replace("  input", `  description: "${description}",\n  input`);

// A page and a route import one definition.
const FILES = {
  "next.config.js": 'export default { output: "standalone" };',
  "commands/text.js": described("first"),
  "app/layout.js": "export default ({ children }) => <html><body>{children}</body></html>;",
  "app/page.js": calling("page", "export default async () => <p>{await call()}</p>;"),
  "app/api/route.js": calling("route", "export const GET = async () => new Response(await call());"),
  "app/named/route.js": calling(
    "named",
    'export const GET = async () => new Response(shout && (await executeCommand("text", "shout", { text: "named" })).result.text);',
  ),
};

async function serve({ start }, line, variables) {
  const probe = createServer();
  await once(probe.listen(0, "127.0.0.1"), "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const server = start(line, { PORT: String(port), HOSTNAME: "127.0.0.1", ...variables });
  await server.prints(/Ready in/);
  return { ...server, get: async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text() };
}

test.each(["--turbopack", "--webpack"])(
  "next dev %s submits from a page and a route, through a hot reload",
  LONG,
  async (flag) => {
    const project = setUpProject(FILES);
    await project.startWorker();
    const { get, output } = await serve(project, `next dev ${flag} --hostname 127.0.0.1`);
    expect(await get("/api"), output()).toBe("first:ROUTE");
    expect(await get("/"), output()).toContain("first:PAGE");
    project.write("commands/text.js", `\n\n${described("second")}`);
    await expect.poll(() => get("/api")).toBe("second:ROUTE");
    await expect.poll(() => get("/")).toContain("second:PAGE");
    expect(output()).not.toMatch(/defined twice|⨯|Critical dependency|Module not found/);
  },
);

test(
  "a standalone build starts the project's local store, and works alone against a server",
  LONG,
  async () => {
    const project = setUpProject(FILES);
    expect(await project.run("next build")).not.toMatch(/encountered \d+ warning|Module not found/);
    const beside = await serve(project, "node .next/standalone/server.js");
    const answer = beside.get("/api");
    await beside.prints(/no worker has ever served it/);
    await project.startWorker();
    expect(await answer).toBe("first:ROUTE");
    expect(await beside.get("/")).toContain("first:PAGE");
    expect(existsSync(join(project.folder, ".next/standalone/commands"))).toBe(false);

    // As in a container: no source, and no node_modules but what Next.js has copied.
    const shipped = setUpProject({}, { installed: false });
    cpSync(join(project.folder, ".next/standalone"), shipped.folder, { recursive: true });
    shipped.write(".env", await project.run("surreal-commands store env"));
    const alone = await serve(shipped, "node server.js");
    expect(await alone.get("/named")).toBe("NAMED");
    // The command that names no app cannot be placed here, and that is not silent.
    await alone.prints(/shout names no app .* taken to be "trial"/);
  },
);
