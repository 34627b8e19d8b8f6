const NAP_MS = 0.2;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

let waiting = 0;
let next: NodeJS.Immediate | undefined;

function nap(): void {
  Atomics.wait(neverSignalled, 0, 0, NAP_MS);
  next = setImmediate(nap);
}

/**
 * While a promise of Dawn's is pending, Dawn polls at every turn of the event loop, which takes a
 * whole core from a software adapter. A nap in each turn gives it back; timers are too coarse.
 */
export async function waitCalmly<T>(work: Promise<T>): Promise<T> {
  if (waiting++ === 0) next = setImmediate(nap);
  try {
    return await work;
  } finally {
    if (--waiting === 0) clearImmediate(next);
  }
}
