const MIB = 2 ** 20;

/** How much each measure may grow between the second quarter of a soak and the last. */
const ALLOWED = { heap: 2 * MIB, rss: 16 * MIB, handles: 5, files: 5 };

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Each process's median heap, resident size, handles and open files in each quarter of the load. */
export function flatness({ samples, ledger, started, loadEnded }) {
  const names = new Map(samples.map(({ pid, name }) => [pid, name]));
  const all = [...samples, ...ledger.filter(({ event }) => event === "heap")];
  const quarterOf = ({ at }) => Math.floor((4 * (at - started)) / (loadEnded - started));
  return [...names].flatMap(([pid, name]) =>
    Object.entries(ALLOWED).flatMap(([measure, allowed]) => {
      const own = all.filter((sample) => sample.pid === pid && measure in sample);
      // A server that is not Node has no heap to sample.
      if (own.length === 0 && name === "database") return [];
      const quarters = [0, 1, 2, 3].map((n) =>
        median(own.filter((s) => quarterOf(s) === n).map((s) => s[measure])),
      );
      // RocksDB keeps recent writes in memory until its buffers fill, so that size is reported and not judged.
      const judged = !(name === "database" && measure === "rss");
      const shown = quarters.map((value) => (allowed >= MIB ? `${(value / MIB).toFixed(1)} MiB` : value));
      return {
        text: `${name} ${measure}: ${shown.join(", ")}`,
        grew: judged && !(quarters[3] - quarters[1] <= allowed),
      };
    }),
  );
}
