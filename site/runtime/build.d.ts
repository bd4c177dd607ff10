// What the build supplies to the runtime's scripts.

/** The runtime's files, by their hashed names beside the scripts. */
declare const RUNTIME: {
  parts: Record<string, { file: string; size: number }>;
  pyscript: string;
  worker: string;
};

/** Pyodide's lock file, without its packages. */
declare const LOCK: string;

declare module "*.py" {
  const source: string;
  export default source;
}
