// Download one part of the runtime, counting its bytes, and unzip it as it arrives.
import { failures } from "./failures.js";
import { watchdog } from "./watchdog.js";

/** Seconds without a byte after which a download counts as cut. */
const SILENCE = 30;

/** @param {string} file a name in the manifest */
export const locate = (file) => new URL(file, import.meta.url).href;

/**
 * @param {string} name
 * @param {{signal: AbortSignal, fresh: boolean, onBytes?: (count: number) => void}} options
 *   `fresh` goes past the caches, which may hold what failed last time.
 */
export async function download(name, { signal, fresh, onBytes }) {
  const { file, size } = RUNTIME.parts[name] ?? { file: name, size: 0 };
  const stop = new AbortController();
  const abort = () => stop.abort();
  signal.addEventListener("abort", abort);
  const silence = watchdog(SILENCE, abort);
  let received = 0;
  try {
    const cache = fresh ? "reload" : "force-cache";
    const response = await fetch(locate(file), { signal: stop.signal, cache });
    if (!response.ok || !response.body) throw failures.missing(file, response.status);
    const counted = response.body.pipeThrough(
      new TransformStream({
        transform(chunk, output) {
          silence.feed();
          received += chunk.length;
          onBytes?.(chunk.length);
          output.enqueue(chunk);
        },
      }),
    );
    // gzip ends in a checksum, so a part that was cut or altered fails here.
    const unzipped = new Response(counted.pipeThrough(new DecompressionStream("gzip")));
    return new Uint8Array(await unzipped.arrayBuffer());
  } catch (error) {
    if (error instanceof failures.Failure) throw error;
    throw received < size ? failures.cut() : failures.damaged(file);
  } finally {
    silence.cancel();
    signal.removeEventListener("abort", abort);
  }
}
