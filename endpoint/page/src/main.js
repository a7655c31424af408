// Starts the workbench.

import "./styles/page.css";
import { Activity } from "./activity.js";
import { button, replace } from "./dom.js";
import * as service from "./service.js";
import { Vocabulary } from "./vocabulary.js";
import { Workbench } from "./workbench.js";

async function connect(signal) {
  // Diagrams measure their text, so they need the font.
  const [status] = await Promise.all([service.status(signal), document.fonts.load("13px Inter").catch(() => {})]);
  return new Workbench(status, new Vocabulary(status.prefixes));
}

async function start() {
  const activity = new Activity();
  const place = document.getElementById("startup");
  replace(place, activity.element);
  const workbench = await activity.run("Connecting", connect);
  if (!workbench) return place.append(button("Try again", start));
  place.remove();
  document.querySelector("main").hidden = false;
  return workbench.start();
}

start();
