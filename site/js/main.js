/** The page's entry point: connects the parts, opens the link, and starts Python. */

import { watchActions } from "./actions.js";
import { watchAppearance } from "./appearance.js";
import { currentBench, openLink } from "./bench.js";
import { watchCopyButtons } from "./clipboard.js";
import { byId, root } from "./dom.js";
import { watchDownloads } from "./downloads.js";
import { cameIntoView, reportHeight } from "./embed.js";
import { refreshFigure, watchFigure } from "./figure.js";
import { watchNavigation } from "./navigation.js";
import { setExercise, watchPractice } from "./practice.js";
import { hasStarted, startPython } from "./python.js";
import { hasResult, redraw } from "./runner.js";
import { watchShare } from "./share.js";
import { setUpSpeed } from "./stepper.js";
import { recall, remember } from "./storage.js";
import { watchTabs } from "./tabs.js";

function welcome() {
  byId("welcome").hidden = recall("welcomed") !== null;
  byId("actions").addEventListener("click", () => remember("welcomed", "yes"));
  byId("welcome-close").addEventListener("click", () => {
    byId("welcome").hidden = true;
    byId("title").focus();
    remember("welcomed", "yes");
  });
}

async function main() {
  const currentForm = () => currentBench().form;
  root.dataset.started = "";
  welcome();
  setUpSpeed();
  watchActions();
  watchAppearance(refreshFigure);
  watchCopyButtons();
  watchDownloads(hasResult);
  watchFigure(redraw);
  watchNavigation();
  watchPractice(currentForm);
  watchShare(currentForm);
  watchTabs((name) => name === "practice" && setExercise(currentForm()));
  reportHeight();
  openLink(location.hash);
  await cameIntoView();
  if (!hasStarted()) startPython();
}

if (!root.dataset.obstacle) main();
