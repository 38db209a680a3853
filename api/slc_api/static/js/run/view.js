// One run, kept live.

import { TIMEOUT_MS, poll } from "../service/poll.js";
import { request } from "../service/request.js";
import { fetchSpec } from "../service/spec.js";
import { liveWorkers } from "../service/workers.js";
import { h, render } from "../ui/dom.js";
import { missingView } from "../ui/missing.js";
import { pageTitle, problemNotice, userText } from "../ui/parts.js";
import { DEFAULT_PRIORITY, badge, isActive, runName, sizeInWords, stateLabel, submitted } from "../ui/words.js";
import { runActions } from "./actions.js";
import { resultDownloads } from "./downloads.js";
import { changesPanel } from "./changes-panel.js";
import { historyChart } from "./history-chart.js";
import { planOf } from "./plan.js";
import { resultPanels } from "./result-panels.js";
import { summary } from "./summary.js";
import { followHistory, followResult } from "./updates.js";

// Most runs end within moments, so the first polls come quickly.
const FIRST_POLL_MS = 100;
const ACTIVE_POLL_MS = 1000;
// An ended run may yet be resumed or deleted from elsewhere.
const ENDED_POLL_MS = 4000;

export function runView(id, leaving) {
  const gone = new AbortController();
  const signal = AbortSignal.any([leaving, gone.signal]);
  const path = `v1/runs/${id}`;
  let run = null;
  let plan;
  let pause = FIRST_POLL_MS;

  const title = pageTitle("Loading…");
  const facts = h("p.facts");
  const message = h("div", { role: "alert" });
  const report = (heading, error) => render(message, error && !signal.aborted && problemNotice(heading, error));
  const actions = runActions(path, signal, { changed: fetchAgain, report });
  const files = resultDownloads(path, report);
  const changes = changesPanel(signal);
  const overview = summary(files.element);
  const history = historyChart(signal);
  const panels = resultPanels(signal, history.element);
  const content = h("div.stack", { hidden: true }, overview.element, changes.element, panels.element);
  const back = h("a.back", { href: "#/" }, "All runs");
  const head = h("header.run-head", {}, h("div", {}, back, title, facts), actions.element);
  const element = h("div.stack", {}, head, message, content);

  const unreadable = (error) => error?.status === 404 || report("The run cannot be read", error);
  const showResult = (result, itsRun) => {
    panels.show(result, itsRun);
    for (const part of [actions, changes]) part.showResult(result);
    plan = planOf(result);
    show();
  };
  const updateResult = followResult(path, signal, showResult, unreadable);
  const updateHistory = followHistory(path, signal, history.show, unreadable);

  function show() {
    if (!run) return;
    document.title = `${stateLabel(run)} · ${runName(run)} · slc`;
    render(title, userText(runName(run)));
    const name = run.label && run.name && userText(run.name);
    const priority = run.priority !== DEFAULT_PRIORITY && `Priority ${run.priority}`;
    const about = [name, sizeInWords(run.size), priority, ["Submitted ", submitted(run)]];
    render(
      facts,
      badge(run),
      about.filter(Boolean).map((fact) => h("span", {}, fact)),
    );
    content.hidden = false;
    overview.show(run, liveWorkers.get() === 0, plan);
    for (const part of [actions, files, changes]) part.show(run);
    panels.expect(run);
    history.extend(run);
  }

  async function fetchRun() {
    [run] = await Promise.all([request(path, { signal, timeout: TIMEOUT_MS }), fetchSpec(signal)]);
    show();
    updateResult(run);
    updateHistory(run);
    pause = Math.min(2 * pause, ACTIVE_POLL_MS);
    return isActive(run) ? pause : ENDED_POLL_MS;
  }

  function refused(error) {
    if (error?.status !== 404) return unreadable(error);
    gone.abort();
    element.replaceChildren(missingView("There is no such run", "It may have been deleted, or belong to another key."));
    element.querySelector("h1").focus();
  }

  const refresh = poll(fetchRun, signal, refused);

  function fetchAgain() {
    pause = FIRST_POLL_MS;
    refresh();
  }

  liveWorkers.watch(show, signal);
  return element;
}
