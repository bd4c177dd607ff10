/**
 * @template T
 * @typedef {{promise: Promise<T>, resolve: (value: T) => void, reject: (error: Error) => void}} Deferred
 */

/**
 * A promise with its two ends. Nobody need be listening when it is rejected.
 * @template T
 * @returns {Deferred<T>}
 */
export function deferred() {
  const ends = /** @type {Deferred<T>} */ ({});
  ends.promise = new Promise((resolve, reject) => Object.assign(ends, { resolve, reject }));
  ends.promise.catch(() => {});
  return ends;
}
