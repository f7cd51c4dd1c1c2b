// Asks the server the questions of questions.cpp, and shows their SQL and what went wrong.
import { byId, setText } from "./elements.js";

/**
 * @typedef {{floor_id: number | null, x: number | null, y: number | null}} Located
 * @typedef {{id: number, name: string, path: string}} Floor
 * @typedef {Located & {robot: string, state: string, task: number | null, carrying: string[],
 *   waits_for: string[], fault: string | null, floor: string | null, yaw: number | null}} Robot
 * @typedef {{id: number, state: string, kind: string, robot: string | null, object: string | null,
 *   place: string | null, reason: string | null, floor_ids: number[]}} Task
 * @typedef {Located & {id: number, name: string, tag: string | null, missing: boolean,
 *   place: string | null, robot: string | null}} Found
 * @typedef {{picture: {svg: string}, floors: Floor, robots: Robot, tasks: Task, objects: Found}} Rows
 */

/** @type {Record<keyof Rows, string>} */
const lastSql = { picture: "", objects: "", robots: "", tasks: "", floors: "" };

/**
 * @template {keyof Rows} Question
 * @param {Question} question
 * @param {Record<string, string>} parameters
 * @returns {Promise<Rows[Question][]>}
 */
export async function ask(question, parameters = {}) {
  const response = await fetch(`api/${question}?${new URLSearchParams(parameters)}`).catch(() => {
    throw new Error("errand view is not running");
  });
  if (!response.ok) throw new Error(await response.text());
  const { sql, rows } = await response.json();
  lastSql[question] = `-- ${question}\n${sql}`;
  setText(byId("sql"), Object.values(lastSql).filter(Boolean).join("\n\n"));
  return rows;
}

/** @type {Map<unknown, string>} */
const troubles = new Map();

/**
 * Runs a job again and again while the page is visible. It rests for ten times as long as the job took, so
 * that a slow query cannot load the database. One slow run alone, such as the first, does not count.
 * @param {() => Promise<void>} job
 * @param {number} leastRest in milliseconds
 * @returns {() => void} asks for a run now
 */
export function keepDoing(job, leastRest) {
  const longestRest = 30000;
  let lastTook = 0;
  let wanted = false;
  let wake = () => {};
  const runSoon = () => {
    wanted = true;
    wake();
  };
  const loop = async () => {
    for (;;) {
      wanted = false;
      const began = performance.now();
      await job().then(() => troubles.delete(job), (error) => troubles.set(job, error.message));
      const [trouble] = troubles.values();
      setText(byId("trouble"), trouble ? `Not up to date: ${trouble}` : "");
      const took = performance.now() - began;
      const rest = Math.min(Math.max(leastRest, 10 * Math.min(took, lastTook)), longestRest);
      lastTook = took;
      if (wanted) continue;
      await new Promise((resolve) => {
        wake = () => resolve(undefined);
        if (!document.hidden) setTimeout(resolve, rest);
      });
    }
  };
  document.addEventListener("visibilitychange", runSoon);
  queueMicrotask(loop);
  return runSoon;
}
