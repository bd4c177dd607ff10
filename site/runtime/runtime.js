// Python for the page: download it, start it in one PyScript worker, and pass it requests.
import { deferred } from "./deferred.js";
import { download, locate } from "./download.js";
import { failures, obstacle } from "./failures.js";
import { startWorker } from "./pyscript.js";
import { watchdog } from "./watchdog.js";

/** @typedef {{reply: any, bytes: Uint8Array<ArrayBuffer> | null}} Answer */
/** @typedef {{loaded: number, total: number, stage: string}} Progress bytes, and words to show */
/** @typedef {ReturnType<typeof startRuntime>} Runtime */

/** These come down together. The figures follow, while Python starts, so as not to slow them. */
const FOR_NUMBERS = ["glue", "wasm", "numbers", "montelab"];
/** Seconds that Python may take over one request, or over starting, before it counts as stuck. */
const PATIENCE = { request: 45, start: 120 };

let failedBefore = false;

/**
 * `ready` resolves when numpy and montelab can answer, and `figuresReady` when matplotlib can.
 * After a failure, `onFailure` is called once, and every promise is rejected with the same error.
 * A fault in one request rejects only that call.
 * @param {{onProgress?: (progress: Progress) => void, onFailure?: (error: Error) => void}} listeners
 */
export function startRuntime({ onProgress, onFailure } = {}) {
  const life = new AbortController();
  const { signal } = life;
  /** @type {Record<"numbers" | "figures" | "export", import("./deferred.js").Deferred<void>>} */
  const stages = { numbers: deferred(), figures: deferred(), export: deferred() };
  /** @type {import("./deferred.js").Deferred<MessagePort>} */
  const line = deferred();
  /** @type {import("./deferred.js").Deferred<Answer>} */
  let answer = deferred();
  /** @type {Promise<unknown>} */
  let queue = Promise.resolve();
  /** @type {Promise<void> | undefined} */
  let exportPack;
  const total = [...FOR_NUMBERS, "figures"].reduce((sum, name) => sum + sizeOf(name), 0);
  const progress = { loaded: 0, total, stage: "Downloading Python" };

  /** @param {Error} error */
  function end(error) {
    life.abort(error);
    for (const waiting of [...Object.values(stages), line, answer]) waiting.reject(error);
  }

  /** @param {Error} error */
  function fail(error) {
    if (signal.aborted) return;
    failedBefore = true;
    if (error.cause) console.error(error.cause);
    end(error);
    onFailure?.(error);
  }

  /** @param {Partial<Progress>} change */
  function report(change) {
    if (!signal.aborted) onProgress?.({ ...Object.assign(progress, change) });
  }

  /** @param {string} name @param {(count: number) => void} [onBytes] */
  async function deliver(name, onBytes) {
    const bytes = await download(name, { signal, fresh: failedBefore, onBytes });
    line.promise.then((port) => port.postMessage({ part: name, bytes }, [bytes.buffer]), fail);
  }

  /** @template T @param {Promise<T>} promise @param {number} seconds */
  function patiently(promise, seconds) {
    return promise.finally(watchdog(seconds, () => fail(failures.stuck())).cancel);
  }

  /** @param {MessageEvent} event */
  function hear({ data }) {
    if (data.reply) answer.resolve({ reply: JSON.parse(data.reply), bytes: data.bytes });
    else if (data.stage) stages[/** @type {keyof typeof stages} */ (data.stage)].resolve();
    else if (data.fatal) fail(failures.crashed(data.fatal));
    else if (data.missing) fail(failures.cut());
    else if (data.lock) {
      navigator.locks.request(data.lock, { signal }, () => fail(failures.killed())).catch(() => {});
    } else {
      console.error(data.error);
      answer.reject(failures.bug(data.error));
    }
  }

  async function connect() {
    const port = await startWorker(signal, fail);
    const urls = Object.entries(RUNTIME.parts).map(([name, { file }]) => [name, locate(file)]);
    port.onmessage = hear;
    port.postMessage({ urls: Object.fromEntries(urls) });
    line.resolve(port);
  }

  async function load() {
    const impossible = obstacle();
    if (impossible) throw impossible;
    connect().catch(fail);
    const count = (/** @type {number} */ bytes) => report({ loaded: progress.loaded + bytes });
    await Promise.all(FOR_NUMBERS.map((name) => deliver(name, count)));
    report({ stage: "Starting Python" });
    const figures = deliver("figures", count).catch(fail);
    await patiently(stages.numbers.promise, PATIENCE.start);
    report({ stage: "Loading matplotlib" });
    await figures;
    await patiently(stages.figures.promise, PATIENCE.start);
    report({ stage: "Ready" });
  }

  /** @param {any} request */
  async function needs({ op, kind }) {
    await stages.numbers.promise;
    const picture = op === "export" && (kind === "png" || kind === "svg");
    if (picture) {
      exportPack ??= deliver("export").catch((error) => {
        exportPack = undefined;
        throw error;
      });
      await exportPack;
      await stages.export.promise;
    }
    if (picture || op === "draw") await stages.figures.promise;
  }

  /** @param {string} request */
  async function ask(request) {
    const port = await line.promise;
    signal.throwIfAborted();
    answer = deferred();
    port.postMessage({ request });
    return patiently(answer.promise, PATIENCE.request);
  }

  load().catch(fail);
  return {
    ready: stages.numbers.promise,
    figuresReady: stages.figures.promise,
    /**
     * Requests are answered in order, each once what it needs has loaded.
     * @param {object} request
     * @returns {Promise<Answer>}
     */
    call(request) {
      const text = JSON.stringify(request);
      const answered = queue.then(() => needs(request)).then(() => ask(text));
      queue = answered.catch(() => {});
      return answered;
    },
    terminate: () => end(failures.ended()),
  };
}

/** @param {string} name */
const sizeOf = (name) => RUNTIME.parts[name]?.size ?? 0;
