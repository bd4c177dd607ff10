// Start the one PyScript worker, and open a private line to it.
import { locate } from "./download.js";
import { failures } from "./failures.js";
import script from "./worker.py";

/** @type {any} */
let core;
let failedImports = 0;

async function importPyScript() {
  // A browser remembers a failed import, so another try needs another address.
  const url = locate(RUNTIME.pyscript) + (failedImports ? `?try=${failedImports}` : "");
  try {
    core ??= await import(url);
    return core;
  } catch {
    failedImports += 1;
    throw failures.cut();
  }
}

/**
 * @param {AbortSignal} signal ends the worker
 * @param {(error: Error) => void} fail
 * @returns {Promise<MessagePort>}
 */
export async function startWorker(signal, fail) {
  const { PyWorker, hooks } = await importPyScript();
  await customElements.whenDefined("py-script"); // by then its hooks are in place
  signal.throwIfAborted();
  const source = URL.createObjectURL(new Blob([script]));
  signal.addEventListener("abort", () => URL.revokeObjectURL(source));
  return new Promise((resolve) => {
    let linked = false;
    /** PyWorker gives the worker only once Python is up; this hook gives it at once. */
    function adopt(/** @type {unknown} */ _, /** @type {Worker} */ worker) {
      hooks.main.onWorker.delete(adopt);
      if (signal.aborted) worker.terminate();
      signal.addEventListener("abort", () => worker.terminate());
      worker.addEventListener("error", (event) =>
        fail(failures.crashed(event.message ?? "worker")),
      );
      worker.addEventListener("message", ({ data }) => {
        if (!data?.montelab) return;
        linked = true;
        resolve(data.montelab);
      });
    }
    hooks.main.onWorker.add(adopt);
    PyWorker(source, {
      type: "pyodide",
      version: locate(RUNTIME.worker),
      config: { sync_main_only: true },
    }).catch((/** @type {Error} */ error) =>
      fail(linked ? failures.crashed(error.message) : failures.cut()),
    );
  });
}
