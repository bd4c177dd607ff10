// What Python sees as the module montelab_host: it carries requests in and replies out.
import { describe, die, listen, part, send } from "./link.js";

/** matplotlib is imported in pauses this long between requests, so that numbers come first. */
const PAUSE_MS = 40;
/** A long run leaves no pauses. After this long, its batches take turns with the import. */
const NUMBERS_FIRST_MS = 1000;

/** @type {Record<string, string>} */
let urls = {};
listen((message) => {
  urls = message.urls ?? urls;
});

/**
 * Download a pack in the middle of an import, which cannot wait for a promise.
 * @param {string} pack
 * @param {string} module
 */
function fetchNow(pack, module) {
  console.info(`Monte Lab fetches ${pack} for the module ${module}.`);
  const request = new XMLHttpRequest();
  request.open("GET", urls[pack] ?? "", false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch {
    // Reported below, with a server's refusal.
  }
  if (request.status === 200) return new Uint8Array(request.response);
  send({ missing: pack });
  throw new Error(`Could not download ${pack}.`);
}

/**
 * @param {any} pyodide
 * @param {(pack: Uint8Array) => void} install
 */
export function createHost(pyodide, install) {
  pyodide._api.on_fatal = die;
  let lastReply = 0;

  /**
   * @param {(request: string) => [string, Uint8Array | undefined]} respond
   * @param {string} request
   */
  function answer(respond, request) {
    try {
      const [reply, bytes] = respond(request);
      send({ reply, bytes: bytes ?? null }, bytes ? [bytes.buffer] : []);
    } catch (error) {
      send({ error: describe(error) });
    }
    lastReply = performance.now();
  }

  /** @param {() => boolean} step */
  async function prepareFigures(step) {
    const began = performance.now();
    lastReply = began;
    for (let more = true; more; ) {
      await new Promise((resolve) => setTimeout(resolve));
      const now = performance.now();
      if (now - lastReply > PAUSE_MS || now - began > NUMBERS_FIRST_MS) more = step();
    }
  }

  /**
   * @param {(request: string) => [string, Uint8Array | undefined]} respond
   * @param {() => boolean} step imports a little of matplotlib, and says whether more is left
   * @param {() => void} noticeNewFiles
   */
  function serve(respond, step, noticeNewFiles) {
    /** @param {string} name @param {() => Promise<void>} [prepare] */
    async function addStage(name, prepare) {
      install(await part(name));
      noticeNewFiles();
      await prepare?.();
      send({ stage: name });
    }
    listen(({ request }) => request && answer(respond, request));
    send({ stage: "numbers" });
    addStage("figures", () => prepareFigures(step)).catch(die);
    addStage("export").catch(die);
  }

  return { serve, fetchNow, install, die };
}
