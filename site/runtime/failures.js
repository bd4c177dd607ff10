// Every way the runtime can fail, in words fit to show. `cause` holds the technical detail.

/** The last line of a Python traceback or of any other message. @param {string} detail */
const gist = (detail) => detail.trim().split("\n").at(-1)?.slice(0, 200);

export const failures = {
  cut: () => new Error("The download of Python was cut off. Check your connection, then retry."),
  /** @param {string} file @param {number} status */
  missing: (file, status) =>
    new Error(
      `The server could not give a file that Python needs (${file}, error ${status}). ` +
        "Retry, or reload the page in case the site has just been updated.",
    ),
  /** @param {string} file */
  damaged: (file) => new Error(`A file that Python needs arrived damaged (${file}). Retry.`),
  /** @param {string} detail */
  crashed: (detail) =>
    new Error(`Python stopped unexpectedly (${gist(detail)}).`, { cause: detail }),
  killed: () => new Error("Python was stopped by the browser, perhaps for lack of memory."),
  stuck: () => new Error("Python stopped answering."),
  /** @param {string} detail */
  bug: (detail) =>
    new Error(`Monte Lab hit a fault of its own (${gist(detail)}).`, { cause: detail }),
  ended: () => new Error("Python was shut down."),
};

/** Why Python cannot start in this page at all, or null. */
export function obstacle() {
  if (location.protocol === "file:") {
    return new Error("Python cannot start from a file. Put this folder on a web server.");
  }
  if (origin === "null") {
    return new Error("The page around this lab does not let Python start. Open it in full.");
  }
  if (!["WebAssembly", "Worker", "DecompressionStream"].every((name) => name in globalThis)) {
    return new Error(
      "This browser cannot run Python: it is too old, or WebAssembly is turned off. " +
        "Use a current Chrome, Edge, Firefox or Safari.",
    );
  }
  return null;
}
