import { expect } from "vitest";

/** The queue's samples in a scrape, by name and labels, without the common prefix. */
export async function scrape(url, init) {
  const response = await fetch(url, init);
  expect([response.status, response.headers.get("content-type")]).toEqual([
    200,
    expect.stringContaining("version=0.0.4"),
  ]);
  const samples = (await response.text()).matchAll(/^surreal_commands_(.+) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
}
