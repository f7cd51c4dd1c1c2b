// Asks the server its fixed statements, and shows their SQL and what went wrong.
import { byId, element, setText } from "./elements.js";

/**
 * @typedef {{floor_id: number | null, x: number | null, y: number | null}} Located
 * @typedef {{floor_id: number | null, shape: GeoJSON.Geometry | null}} Shaped
 * @typedef {{id: number, name: string, path: string}} Floor
 * @typedef {Located & {robot: string, state: string, task: number | null, carrying: string[],
 *   waits_for: string[], fault: string | null, floor: string | null, yaw: number | null,
 *   battery: number | null, spot: string | null, unavailable: string | null, paused: boolean}} Robot
 * @typedef {{id: number, state: string, stage: string, robot: string | null, object: string | null,
 *   pickup: string | null, place: string | null, reason: string | null, eta: string | null}} Progress
 * @typedef {Progress & {kind: string, requester: string | null, floor_ids: number[]}} Task
 * @typedef {Progress & {own: boolean}} Delivery
 * @typedef {Located & {id: number, name: string, tag: string | null, missing: boolean,
 *   place: string | null, robot: string | null}} Found
 * @typedef {{device: string, kind: string, state: string, floor: string | null, reason: string | null,
 *   robots: string[], sites: Located[]}} Device
 * @typedef {Located & {room: string | null, waits: number, seconds: number}} Wait
 * @typedef {Located & {kind: string, fault: string | null}} Spot
 * @typedef {{role: string, operates: boolean, requests: boolean}} Me
 * @typedef {{name: string, path: string, floor: string}} Stop
 * @typedef {Shaped & {problem: string, subject: string, detail: string}} Finding
 * @typedef {{kind: string, id: number, name: string, path: string | null, closed: boolean | null,
 *   shape: GeoJSON.Geometry}} Thing
 * @typedef {{picture: {svg: string}, floors: Floor, robots: Robot, tasks: Task, objects: Found,
 *   alarms: {reason: string, raised_by: string | null}, devices: Device, waits: Wait, spots: Spot,
 *   me: Me, stops: Stop, deliveries: Delivery, findings: Finding, things: Thing}} Rows
 * @typedef {Shaped & {name: string, robot: string | null, reason: string}} CutOff
 * @typedef {{sql: string, cut_off?: CutOff[], svg?: string, report?: string}} Effects
 * @typedef {Record<string, string>} Fields
 */

// Not a cookie, which the browser would also send for other sites' requests, and to other ports of this host.
export const tokenKey = "errand token";

/**
 * @param {string} name
 * @param {Fields} fields
 * @param {BodyInit} [body] makes it a POST
 */
export async function call(name, fields = {}, body = undefined) {
  const token = localStorage.getItem(tokenKey);
  const response = await fetch(`api/${name}?${new URLSearchParams(fields)}`, {
    method: body ? "POST" : "GET", body, headers: token ? { Authorization: `Bearer ${token}` } : {},
  }).catch(() => {
    throw new Error("errand does not answer");
  });
  if (response.status === 401 && token) {
    if (localStorage.getItem(tokenKey) === token) localStorage.removeItem(tokenKey);
    location.reload();
  }
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @type {string[]} */
const actionsSql = [];
/** @type {Map<string, string>} */
const questionsSql = new Map();

function showSql() {
  const questions = [...questionsSql].map(([question, sql]) => `-- ${question}\n${sql}`);
  setText(byId("sql"), [...actionsSql, ...questions].join("\n\n"));
}

/**
 * @template {keyof Rows} Question
 * @param {Question} question
 * @param {Fields} fields
 * @returns {Promise<Rows[Question][]>}
 */
export async function ask(question, fields = {}) {
  const { sql, rows } = await call(question, fields);
  questionsSql.set(question, sql);
  showSql();
  return rows;
}

/**
 * @param {string} action
 * @param {Fields} fields with `preview`, nothing is saved
 * @param {Blob} [upload]
 * @returns {Promise<Effects>}
 */
export async function send(action, fields, upload) {
  tell("");
  const effects = await (upload ? call(action, fields, upload) : call(action, {}, new URLSearchParams(fields)));
  if (!fields.preview) {
    actionsSql.push(effects.sql);
    showSql();
    tell("Done.", effects.sql);
    document.dispatchEvent(new Event("acted"));
  }
  return effects;
}

/**
 * Says how the last action went.
 * @param {string | Error} outcome
 */
export function tell(outcome, sql = "") {
  const failed = outcome instanceof Error;
  byId("outcome").classList.toggle("failure", failed);
  byId("outcome").replaceChildren(failed ? outcome.message : outcome, ...sql ? [element("code", sql)] : []);
}

/**
 * Sends an action that needs no preview, and says whether it was done.
 * @param {string} action
 * @param {Fields} fields
 */
export function act(action, fields) {
  return send(action, fields).then(() => true, (error) => {
    tell(error);
    return false;
  });
}

/** @type {Map<unknown, string>} */
const troubles = new Map();

/**
 * Runs a job again and again while the page is visible, and at once after an action. It rests for ten times
 * as long as the job took, so that a slow query cannot load the database. One slow run alone does not count.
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
  document.addEventListener("acted", runSoon);
  queueMicrotask(loop);
  return runSoon;
}
