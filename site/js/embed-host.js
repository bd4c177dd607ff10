// For a page that embeds Monte Lab. Fits each frame to its lab, and passes every result on as a
// "montelab:result" event that bubbles from the frame.

const TALLEST = 20_000;
const script = document.currentScript;
const home = new URL(script instanceof HTMLScriptElement ? script.src : location.href).origin;
const everyFrame = () => [...document.querySelectorAll("iframe")];

addEventListener("message", ({ origin, source, data }) => {
  const frame = everyFrame().find((each) => each.contentWindow === source);
  if (!frame || origin !== home) return;
  if (data?.subject === "lti.frameResize" && data.height > 0) {
    const sizedOutside = getComputedStyle(frame).boxSizing === "border-box";
    const borders = sizedOutside ? frame.offsetHeight - frame.clientHeight : 0;
    frame.style.height = `${Math.min(data.height, TALLEST) + borders}px`;
  } else if (data?.subject === "montelab.result") {
    frame.dispatchEvent(new CustomEvent("montelab:result", { detail: data.result, bubbles: true }));
  }
});

for (const frame of everyFrame()) {
  if (frame.src.startsWith(home))
    frame.contentWindow?.postMessage({ subject: "montelab.hello" }, "*");
}
