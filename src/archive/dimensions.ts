/** What a report can group by. */
export const DIMENSIONS = ["day", "command", "tenant"] as const;

export type Dimension = (typeof DIMENSIONS)[number];
