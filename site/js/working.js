/** The Working and Code tabs. */

/** @import { View, Working } from "./types.js" */
import { byId, element, wrapMatches } from "./dom.js";

/**
 * @param {Working | null} working
 * @param {boolean} [stepping] Whether the last row is the proposal just made.
 */
export function showWorking(working, stepping = false) {
  byId("working-empty").textContent = working
    ? "These inputs leave no steps to show."
    : "The working appears here once the lab has been run.";
  byId("working-empty").hidden = Boolean(working?.rows.length);
  byId("working").hidden = !working?.rows.length;
  if (!working) return;
  const head = working.columns.map((column) => element("th", { scope: "col" }, column));
  const rows = working.rows.map((row) =>
    element("tr", {}, ...row.map((cell) => element("td", {}, cell))),
  );
  if (stepping) rows.at(-1)?.classList.add("latest");
  byId("working").replaceChildren(
    element(
      "table",
      {},
      element("thead", {}, element("tr", {}, ...head)),
      element("tbody", {}, ...rows),
    ),
  );
  byId("working").scrollTop = stepping ? byId("working").scrollHeight : 0;
}

/** @param {Pick<View, "script" | "command"> | null} view */
export function showCode(view) {
  byId("code-empty").hidden = Boolean(view);
  byId("code").hidden = !view;
  if (!view) return;
  byId("script").replaceChildren(...wrapMatches(view.script, /((?:^| {2})# .*)/m, "comment"));
  byId("command").textContent = view.command;
}
