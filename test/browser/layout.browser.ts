import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { command, startWorker, workflow } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { aborted } from "../support/queue.ts";
import { openPage, shows, signIn } from "./browser.ts";
import { setUpDashboard } from "./dashboard.ts";

const send = command("send", {
  app: "mail",
  description: "Sends one message from a template.",
  input: z.object({
    to: z.email().describe("The recipient"),
    template: z.enum(["welcome", "receipt"]).default("welcome"),
    track: z.boolean().optional(),
    attachments: z.array(z.string()).optional(),
  }),
  retry: { maxAttempts: 2, waitStrategy: "fixed", waitTime: "10ms" },
  async handler({ to }, ctx) {
    if (!to.startsWith("gone")) return sleep(20, { accepted: true });
    ctx.log.info({ attempt: ctx.attempt }, "Connecting to the relay");
    ctx.log.warn("The relay refused the recipient");
    throw new Error(`550 No such mailbox: ${to}`);
  },
});
const resize = command("resize", { app: "images", handler: () => sleep(40, { width: 640 }) });
const render = command("render", { app: "reports", handler: (_, ctx) => aborted(ctx) });

/** Fills a queue with some of everything, and returns the id of a failed command within a workflow. */
async function fill({ database, queue }) {
  const worker = await startWorker({ ...database, commands: [send, resize, render], logLevel: "silent" });
  onTestFinished(() => worker.close({ now: true }));
  const tenant = "car";
  await queue.setSchedule("nightly-report", {
    app: "reports",
    name: "render",
    cron: "0 3 1 1 *",
    timezone: "Europe/Oslo",
    tenant,
  });
  await queue.submitCommand(render, { long: "x".repeat(500) }, { tenant });
  await queue.submitCommand("billing", "charge", { cents: 1200 }, { tenant: "cat" });
  for (const n of [1, 2]) await queue.executeCommand(send, { to: `gone${n}@example.com` }, { tenant });
  const flow = workflow();
  const first = flow.add(resize, { file: "cover.png" }, { tenant });
  const mails = ["ada", "gone"].map((name) =>
    flow.add(send, { to: `${name}@example.com` }, { tenant }).after(first),
  );
  flow.add(render, {}, { tenant }).after(mails);
  await queue.submitWorkflow(flow);
  await queue.waitForCommand(mails[1].id);
  return mails[1].id;
}

// With SCREENSHOTS set to a folder, each view is saved there.
test("every page fits a desktop and a phone, in light and in dark", async () => {
  const dashboard = await setUpDashboard();
  const failed = await fill(dashboard);
  await dashboard.tokenOf("ada", "car", "admin");
  await dashboard.tokenOf("bo", "car", "viewer");
  const page = await openPage(dashboard.url);

  async function look(name) {
    for (const [device, width, height] of [
      ["desktop", 1280, 800],
      ["phone", 375, 740],
    ]) {
      await page.setViewportSize({ width, height });
      const backgrounds = new Set();
      for (const colorScheme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme });
        backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
        const folder = process.env.SCREENSHOTS;
        if (folder)
          await page.screenshot({
            path: join(folder, `${name}-${device}-${colorScheme}.png`),
            fullPage: true,
          });
      }
      expect(backgrounds.size).toBe(2);
      const overflows = () =>
        [...document.querySelectorAll("html, .table")].some((box) => box.scrollWidth > box.clientWidth);
      expect.soft(await page.evaluate(overflows), `${name} overflows on a ${device}`).toBe(false);
    }
  }

  await look("sign-in");
  await signIn(page, await dashboard.tokenOf("ops", "*", "admin"));
  for (const [route, text] of [
    ["commands", "cover.png"],
    [`command?id=${failed}`, "reports.render"],
    ["dead-letters", "No such mailbox"],
    ["workers", "alive"],
    ["schedules", "Europe/Oslo"],
    ["members", "ada"],
    ["submit", "Tenant"],
    ["overview", "no worker"],
  ]) {
    await page.goto(`${dashboard.url}/#/${route}`);
    await shows(page.locator("main"), text);
    if (route === "submit") await page.getByLabel("Command").selectOption("mail.send");
    await look(route.split("?")[0]);
  }
});
