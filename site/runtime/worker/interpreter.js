// PyScript imports this module in its worker in place of Pyodide's own. It starts the same
// Pyodide, from the parts that the page downloads rather than from files of fixed names.
import { IDBFactory } from "fake-indexeddb";
import { loadPyodide as load, version } from "pyodide";
import { createHost } from "./host.js";
import { die, part } from "./link.js";
import { unpack } from "./packs.js";

export { version };

// PyScript opens a database at start-up, which fails in a frame whose storage is blocked. It has
// nothing to keep for this site, so it is given one in memory.
Object.defineProperty(globalThis, "indexedDB", { value: new IDBFactory() });

addEventListener("error", (event) => die(event.message));

/** Pyodide fetches its WebAssembly and standard library itself. Answer it from the parts. */
async function answer(/** @type {URL | RequestInfo} */ url) {
  if (!String(url).endsWith(".wasm")) return new Response("");
  return new Response(await part("wasm"), { headers: { "Content-Type": "application/wasm" } });
}

/** Pyodide only logs a failure to compile its WebAssembly, and then waits for ever. */
function reportCompileFailure() {
  const instantiate = WebAssembly.instantiateStreaming;
  WebAssembly.instantiateStreaming = (source, imports) => {
    const started = instantiate(source, imports);
    started.catch(die);
    return started;
  };
}

/** @param {any} settings Emscripten's */
async function createPyodideModule(settings) {
  const url = URL.createObjectURL(new Blob([await part("glue")], { type: "text/javascript" }));
  const { default: create } = await import(url);
  URL.revokeObjectURL(url);
  return create(settings);
}

/** @param {{indexURL: string}} options PyScript's */
export async function loadPyodide({ indexURL }) {
  Object.assign(globalThis, { fetch: answer });
  reportCompileFailure();
  let library = "";
  const pyodide = await load({
    indexURL,
    createPyodideModule,
    lockFileContents: LOCK,
    env: { PYTHONOPTIMIZE: "2", PYTHONDONTWRITEBYTECODE: "1", MPLCONFIGDIR: "/tmp" },
    async fsInit(FS, { sitePackages }) {
      library = sitePackages.slice(0, sitePackages.lastIndexOf("/"));
      unpack(FS, library, await part("python"));
    },
  });
  const install = (/** @type {Uint8Array} */ pack) => unpack(pyodide.FS, library, pack);
  for (const name of ["numbers", "montelab"]) install(await part(name));
  pyodide.registerJsModule("montelab_host", createHost(pyodide, install));
  pyodide.runPython("import sys; sys.path_importer_cache.clear()");
  // PyScript would compile and import its helpers for the page's DOM, which nothing here uses.
  pyodide.runPython("import sys; sys.modules['pyscript'] = type(sys)('pyscript')");
  Object.assign(globalThis, { pyodide }); // for the developer's console, and the tests
  return pyodide;
}
