// The long mode: npm run test:oracle -- [--handlers N] [--seed N]. It uses one core.
import { parseArgs } from "node:util";
import { search } from "./oracle.ts";

const { values } = parseArgs({
  options: { handlers: { type: "string", default: "100000" }, seed: { type: "string", default: "1" } },
});
const [handlers, first] = [Number(values.handlers), Number(values.seed)];
const AT_ONCE = 1000;

let total = 0;
for (let done = 0; done < handlers; done += AT_ONCE) {
  const count = Math.min(AT_ONCE, handlers - done);
  const { runs, failure } = await search(first + done, count);
  if (failure) {
    console.error(JSON.stringify(failure));
    process.exit(1);
  }
  total += runs;
  console.log(`${done + count} handlers from seed ${first}, in ${total} runs: no difference.`);
}
process.exit(0);
