/** `.ci/full` sets this, for the long form of each test that has two. */
const IS_LONG = Boolean(process.env.TEST_LONG);

/** How much of something a test uses: enough to show its point, or as much as the promise names. */
export const sized = (quick, long) => (IS_LONG ? long : quick);

/** The options of a test that `.ci/run` leaves to `.ci/full`. */
export const LONG = { tags: ["long"] };

export const TAGS = [{ name: "long" }];
