// Inlined in the page. It settles the look before the first paint, and speaks up when the
// modules cannot load at all.
(() => {
  const root = document.documentElement;
  const option = (/** @type {string} */ key) =>
    new RegExp(`[?&]${key}=([^&]*)`).exec(location.hash)?.[1];
  window.montelab = { result: null };

  let saved = null;
  try {
    saved = localStorage.getItem("montelab:theme");
  } catch {
    // Storage is blocked, so nothing was saved.
  }
  const chosen = [option("theme"), saved].find((name) => name === "light" || name === "dark");
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = chosen ?? system;
  if (option("embed") === "1") root.dataset.embed = "";

  const giveUp = (/** @type {string} */ obstacle) => {
    root.dataset.obstacle ??= obstacle;
    root.dataset.state = "failed";
    delete root.dataset.script;
  };
  if (location.protocol === "file:") giveUp("file");
  else if (window.origin === "null") giveUp("sandbox");
  else root.dataset.script = "";

  const watchEntryScript = (/** @type {Event} */ { target }) => {
    if (target instanceof HTMLScriptElement && !("started" in root.dataset)) giveUp("script");
  };
  addEventListener("error", watchEntryScript, true);

  addEventListener("DOMContentLoaded", () => {
    const address = location.href.replace(/([?&])embed=1(&|$)/, "$1").replace(/[?&]$/, "");
    for (const link of document.querySelectorAll("a.full-page")) link.setAttribute("href", address);
    for (const text of document.querySelectorAll(".full-address")) text.textContent = address;
    document.getElementById("reload")?.addEventListener("click", async () => {
      // A reload alone would take a failed answer from the browser's cache again.
      const entry = document.querySelector("script[src]")?.getAttribute("src") ?? "";
      await fetch(entry, { cache: "reload" }).catch(() => {});
      location.reload();
    });
  });
})();
