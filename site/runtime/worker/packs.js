// Write a pack's files into Python's file system. sitebuild/runtime/packs.py gives the format.

/**
 * @param {any} FS Emscripten's file system
 * @param {string} library the folder of the standard library
 * @param {Uint8Array} pack
 */
export function unpack(FS, library, pack) {
  const indexEnd = 4 + new DataView(pack.buffer, pack.byteOffset).getUint32(0, true);
  /** @type {[string, number][]} */
  const index = JSON.parse(new TextDecoder().decode(pack.subarray(4, indexEnd)));
  const folders = new Set();
  let start = indexEnd;
  for (const [name, size] of index) {
    const path = `${library}/${name}`;
    const folder = path.slice(0, path.lastIndexOf("/"));
    if (!folders.has(folder)) FS.mkdirTree(folder);
    folders.add(folder);
    FS.writeFile(path, pack.subarray(start, start + size), { canOwn: true });
    start += size;
  }
}
