// The worker's private line to the page, beside the one that PyScript keeps for itself.
import { deferred } from "../deferred.js";

const { port1: port, port2 } = new MessageChannel();

/** @type {Map<string, import("../deferred.js").Deferred<Uint8Array<ArrayBuffer>>>} */
const parts = new Map();

/** @param {string} name */
function slot(name) {
  const found = parts.get(name) ?? deferred();
  parts.set(name, found);
  return found;
}

/**
 * A downloaded part, once the page has sent it. Each can be taken once.
 * @param {string} name
 */
export const part = (name) => slot(name).promise.finally(() => parts.delete(name));

/** @param {object} message @param {Transferable[]} [transfer] */
export const send = (message, transfer = []) => port.postMessage(message, transfer);

/** @param {(message: any) => void} listener hears all but the parts */
export function listen(listener) {
  port.addEventListener("message", ({ data }) => data.part || listener(data));
}

/** @param {unknown} error */
export const describe = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error what the worker cannot go on after */
export const die = (error) => send({ fatal: describe(error) });

port.onmessage = ({ data }) => data.part && slot(data.part).resolve(data.bytes);
postMessage({ montelab: port2 }, [port2]);

// No event tells a page that its worker was killed, but the browser then frees this lock.
const lock = `montelab-worker-${Math.random()}`;
navigator.locks?.request(lock, () => new Promise(() => send({ lock }))).catch(() => {});
