// Python for the page: download it, start it in one PyScript worker, and pass it requests.
import { deferred } from "./deferred.js";
import { download, locate } from "./download.js";
import { failures, obstacle } from "./failures.js";
import { keepOffline } from "./offline.js";
import { startWorker } from "./pyscript.js";
import { watchdog } from "./watchdog.js";

/** @typedef {{reply: any, bytes: Uint8Array<ArrayBuffer> | null}} Answer */
/** @typedef {{loaded: number, total: number, stage: string}} Progress bytes, and words to show */
/** @typedef {ReturnType<typeof startRuntime>} Runtime */

/** In the order they are needed, so that each stage starts up while the next comes down. */
const WAVES = [["wasm", "glue", "python"], ["numbers", "montelab"], ["figures"]];
/** A wave of downloads begins when this little is still to come of those before it. */
const OVERLAP_BYTES = 750_000;
/** Seconds that Python may take over one request, or over starting, before it counts as stuck. */
const PATIENCE = { request: 45, start: 120 };

/** Filling the offline cache waits until the first figure is out of the way. */
const OFFLINE_AFTER_MS = 2500;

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
  /** @type {import("./deferred.js").Deferred<Answer>[]} The requests sent, oldest first. */
  const answers = [];
  /** @type {Promise<unknown>} */
  let queue = Promise.resolve();
  /** @type {Promise<void> | undefined} */
  let exportPack;
  const progress = { loaded: 0, total: sizeOf(WAVES.flat()), stage: "Downloading Python" };

  /** @param {Error} error */
  function end(error) {
    life.abort(error);
    for (const waiting of [...Object.values(stages), line, ...answers]) waiting.reject(error);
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
    Object.assign(progress, change);
    if (!signal.aborted) onProgress?.({ ...progress });
  }

  /** @param {string} name @param {(count: number) => void} [onBytes] */
  async function deliver(name, onBytes) {
    signal.throwIfAborted();
    const bytes = await download(name, { signal, fresh: failedBefore, onBytes });
    line.promise.then((port) => port.postMessage({ part: name, bytes }, [bytes.buffer]), fail);
  }

  /** @template T @param {Promise<T>} promise @param {number} seconds */
  function patiently(promise, seconds) {
    return promise.finally(watchdog(seconds, () => fail(failures.stuck())).cancel);
  }

  /** @param {MessageEvent} event */
  function hear({ data }) {
    if (data.reply) answers.shift()?.resolve({ reply: JSON.parse(data.reply), bytes: data.bytes });
    else if (data.stage) stages[/** @type {keyof typeof stages} */ (data.stage)].resolve();
    else if (data.fatal) fail(failures.crashed(data.fatal));
    else if (data.missing) fail(failures.cut());
    else if (data.lock) {
      navigator.locks.request(data.lock, { signal }, () => fail(failures.killed())).catch(() => {});
    } else {
      console.error(data.error);
      answers.shift()?.reject(failures.bug(data.error));
    }
  }

  async function connect() {
    const port = await startWorker({ signal, fresh: failedBefore }, fail);
    const urls = Object.entries(RUNTIME.parts).map(([name, { file }]) => [name, locate(file)]);
    port.onmessage = hear;
    port.postMessage({ urls: Object.fromEntries(urls) });
    line.resolve(port);
  }

  /** Each wave's promise of having come in full. */
  function downloadInWaves() {
    const starts = WAVES.map((_, index) => ({
      after: sizeOf(WAVES.slice(0, index).flat()) - OVERLAP_BYTES,
      ...deferred(),
    }));
    const count = (/** @type {number} */ bytes) => {
      report({ loaded: progress.loaded + bytes });
      for (const { after, resolve } of starts) if (progress.loaded >= after) resolve(undefined);
    };
    count(0);
    return WAVES.map(async (names, index) => {
      await starts[index]?.promise;
      // Unzipping runs on the page's thread, which the worker needs in order to start.
      if (index) await line.promise.catch(() => {});
      await Promise.all(names.map((name) => deliver(name, count))).catch(fail);
    });
  }

  async function load() {
    const impossible = obstacle();
    if (impossible) throw impossible;
    connect().catch(fail);
    const [interpreter, numbers, figures] = downloadInWaves();
    await Promise.all([interpreter, numbers]);
    report({ stage: "Starting Python" });
    await patiently(stages.numbers.promise, PATIENCE.start);
    report({ stage: "Loading matplotlib" });
    await figures;
    await patiently(stages.figures.promise, PATIENCE.start);
    report({ stage: "Ready" });
    setTimeout(keepOffline, OFFLINE_AFTER_MS);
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

  /** @param {string} op @param {string} request as JSON */
  async function send(op, request) {
    const port = await line.promise;
    signal.throwIfAborted();
    /** @type {import("./deferred.js").Deferred<Answer>} */
    const answer = deferred();
    answers.push(answer);
    port.postMessage({ op, request });
    return answer;
  }

  load().catch(fail);
  return {
    ready: stages.numbers.promise,
    figuresReady: stages.figures.promise,
    /**
     * Requests are answered in order, each once what it needs has loaded. One is sent without
     * waiting for the last answer, so that Python can work while the page paints.
     * @param {{op: string} & Record<string, unknown>} request
     * @returns {Promise<Answer>}
     */
    call(request) {
      const text = JSON.stringify(request);
      const sent = queue.then(() => needs(request)).then(() => send(request.op, text));
      queue = sent.catch(() => {});
      return sent.then((answer) => patiently(answer.promise, PATIENCE.request));
    },
    terminate: () => end(failures.ended()),
  };
}

/** @param {string[]} names */
const sizeOf = (names) => names.reduce((sum, name) => sum + (RUNTIME.parts[name]?.size ?? 0), 0);
