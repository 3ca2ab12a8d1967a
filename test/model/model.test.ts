import { expect, test } from "vitest";
import { sized } from "../support/length.ts";
import { seedOfCommit } from "../support/seed.ts";
import { makeScenario, sizeOf } from "./scenario.ts";
import { describeScenario, shrink } from "./shrink.ts";
import { playScenario } from "./stage.ts";

// MODEL_OPERATIONS=1000000 is the long mode, which plays one seed after another from MODEL_SEED on.
// MODEL_SHRINK is how many seconds to spend on making a failure smaller.
const { MODEL_OPERATIONS, MODEL_SEED = seedOfCommit(), MODEL_SHRINK = 90 } = process.env;
const [WORLDS, ORDERED] = MODEL_OPERATIONS ? [500, 30] : sized([24, 12], [50, 25]);

async function explain(scenario, problems, seed) {
  const index = problems.findIndex(Boolean);
  const alone = {
    ...scenario,
    ordered: index < ORDERED ? Number.POSITIVE_INFINITY : 0,
    worlds: [scenario.worlds[index]],
  };
  const small = await shrink(alone, problems[index], playScenario, MODEL_SHRINK * 1000);
  const others = problems.filter(Boolean);
  return [
    `With seed ${seed}, ${others.length} of ${problems.length} worlds disagree. The first, made smaller:`,
    describeScenario(small.scenario),
    `=> ${small.problem}`,
    "As found:",
    ...others.slice(0, 10),
  ].join("\n");
}

test("the queue does what the model does", { timeout: MODEL_OPERATIONS ? 0 : 300_000 }, async () => {
  const done = { all: 0, own: 0, starts: 0 };
  for (let seed = Number(MODEL_SEED); done.all < Number(MODEL_OPERATIONS ?? 1); seed++) {
    process.stdout.write(`The model plays with MODEL_SEED=${seed}.\n`);
    const scenario = makeScenario(seed, WORLDS, ORDERED);
    const { problems, starts } = await playScenario(scenario);
    if (problems.some(Boolean)) expect.fail(await explain(scenario, problems, seed));
    expect(starts).toBeGreaterThan(problems.length);
    const { all, own } = sizeOf(scenario);
    Object.assign(done, { all: done.all + all, own: done.own + own, starts: done.starts + starts });
    if (MODEL_OPERATIONS)
      console.log(
        `Seed ${seed}: ${done.all} operations, of which ${done.own} are calls; ${done.starts} runs.`,
      );
  }
});
