// Reads a JSON list of [TeX, whether it is displayed], and prints a list of MathML.
import { readFileSync } from "node:fs";
import temml from "temml";

/** @param {[string, boolean]} formula */
function typeset([tex, displayMode]) {
  try {
    return temml.renderToString(tex, { displayMode, throwOnError: true });
  } catch (error) {
    console.error(`Cannot typeset ${tex}\n${error}`);
    process.exit(1);
  }
}

process.stdout.write(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(typeset)));
