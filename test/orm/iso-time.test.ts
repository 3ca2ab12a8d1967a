import fc from "fast-check";
import { expect, test } from "vitest";
import { formatIsoTime, parseIsoTime } from "../../src/orm/portable/iso-time.ts";

test("times are written and read as Date does it, within a day and across days", () => {
  const start = fc.integer({ min: -8e15, max: 8e15 });
  const steps = fc.array(fc.integer({ min: -1e8, max: 1e8 }), { minLength: 5 });
  const check = (time, offsets) => {
    const dates = offsets.map((offset) => new Date(time + offset));
    expect(dates.map(formatIsoTime)).toEqual(dates.map((date) => date.toISOString()));
    expect(dates.map((date) => parseIsoTime(date.toISOString()))).toEqual(dates);
    const broken = dates[0].toISOString().replace(/:\d/, ":x");
    expect(parseIsoTime(broken).getTime()).toBeNaN();
  };
  fc.assert(fc.property(start, steps, check), { seed: 9 });
});
