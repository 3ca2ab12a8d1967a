import type { RunningHandler } from "../../handler-scope.ts";
import type { Lease } from "./lease.ts";

/** Runs `work` with a lease, and releases it afterwards. */
export async function during<T>(
  acquiring: Promise<Lease>,
  work: (lease: Lease) => T | Promise<T>,
): Promise<T> {
  const lease = await acquiring;
  try {
    return await work(lease);
  } finally {
    lease.release();
  }
}

/** A handler that goes to sleep never reaches its `finally` blocks, so its run takes the lease back. */
export function lendTo(run: RunningHandler, acquiring: Promise<Lease>): Promise<Lease> {
  return new Promise((resolve, reject) => {
    let isTakenBack = false;
    const forget = run.lend(() => {
      isTakenBack = true;
      acquiring.then((lease) => lease.release(), forget);
    });
    acquiring.then(
      (lease) => {
        lease.afterRelease = forget;
        if (!isTakenBack) resolve(lease);
      },
      (error) => {
        forget();
        if (!isTakenBack) reject(error);
      },
    );
  });
}
