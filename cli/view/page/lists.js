// The floor buttons, and the lists of robots, tasks, objects, devices and waits.
import { act } from "./answers.js";
import { button, byId, card, element, group, setChildren } from "./elements.js";

/** @import {Device, Floor, Found, Progress, Robot, Task, Wait} from "./answers.js" */

const mostWaitsListed = 5;

/**
 * @param {string} id
 * @param {HTMLElement[]} items
 */
export function fill(id, items, ifNone = "") {
  setChildren(byId(id), items.length > 0 || !ifNone ? items : [element("p", ifNone)]);
}

/** @param {Progress} task */
export const isOpen = (task) => task.state === "queued" || task.state === "running";

/** @param {Progress} task */
export const awaitsPerson = (task) => task.state === "running" && task.stage.startsWith("awaiting");

/** @param {Progress} task */
export const etaOf = (task) =>
  task.eta && `should be done by ${new Date(task.eta).toLocaleTimeString([], { timeStyle: "short" })}`;

/** @param {Progress} task */
export function confirmButton(task) {
  const made = button([task.stage === "awaiting load" ? "It is loaded" : "I have taken it"],
    () => act("confirm_task", { task: String(task.id), stage: task.stage }));
  made.className = "primary";
  return made;
}

/** @param {Progress} task */
export const cancelButton = (task) => button(["Cancel"], () => {
  if (confirm(`Cancel task ${task.id}?`)) act("cancel_task", { task: String(task.id) });
});

/**
 * @param {Floor[]} floors
 * @param {Floor | undefined} shown
 * @param {(floor: Floor) => void} choose
 */
export function listFloors(floors, shown, choose) {
  const namesRepeat = new Set(floors.map((floor) => floor.name)).size < floors.length;
  fill("floor-list", floors.map((floor) =>
    button([namesRepeat ? floor.path.slice(1) : floor.name], () => choose(floor), floor === shown)));
}

/**
 * @param {Robot[]} robots
 * @param {string | undefined} operated the one that gets an operator's buttons
 * @param {(robot: Robot) => void} choose
 */
export function listRobots(robots, operated, choose) {
  fill("robot-list", robots.flatMap((robot) => {
    const entry = button(card(robot.robot, robot.state, [
      robot.floor,
      robot.battery !== null && `battery ${Math.round(100 * robot.battery)}%`,
      robot.spot,
      robot.task && `task ${robot.task}`,
      robot.carrying.length && `carries ${robot.carrying.join(", ")}`,
      robot.waits_for.length && `waits for ${robot.waits_for.join(", ")}`,
      robot.unavailable,
      robot.fault,
    ]), () => choose(robot));
    if (robot.robot !== operated) return [entry];
    return [entry, group("div", [button([robot.paused ? "Resume" : "Pause"],
      () => act("set_paused", { robot: robot.robot, paused: String(!robot.paused) }))], "row")];
  }), "None yet.");
}

/**
 * @param {Task[]} tasks
 * @param {Task | undefined} shown
 * @param {Task | undefined} operated the one that gets an operator's buttons
 * @param {(task: Task) => void} choose
 */
export function listTasks(tasks, shown, operated, choose) {
  fill("task-list", tasks.flatMap((task) => {
    const title = [`${task.id}.`, task.kind, task.object, task.place && `→ ${task.place}`].filter(Boolean).join(" ");
    const entry = button(card(title, task.state, [
      task.robot, task.pickup && `from ${task.pickup}`, awaitsPerson(task) && task.stage, etaOf(task), task.reason,
    ]), () => choose(task), task === shown);
    if (task !== operated || !isOpen(task)) return [entry];
    return [entry, group("div", [awaitsPerson(task) && confirmButton(task), cancelButton(task)], "row")];
  }), "None yet.");
}

/**
 * @param {Found[] | null} objects null while nothing is searched for
 * @param {(object: Found) => void} choose
 */
export function listObjects(objects, choose) {
  fill("object-list", (objects ?? []).map((object) => button(
    card(object.name, object.missing ? "missing" : "", [object.place?.slice(1) ?? `on ${object.robot}`, object.tag]),
    () => choose(object))), objects ? "No object has that in its name or tag." : "");
}

/**
 * @param {Device[]} devices
 * @param {(device: Device) => void} choose
 */
export function listDevices(devices, choose) {
  fill("device-list", devices.map((device) => button(card(device.device, device.state, [
    device.kind, device.floor && `at ${device.floor}`, device.reason,
    device.robots.length && `wanted by ${device.robots.join(", ")}`,
  ]), () => choose(device))));
}

/**
 * @param {Wait[]} waits the longest first
 * @param {(wait: Wait) => void} choose
 */
export function listWaits(waits, choose) {
  fill("wait-list", waits.slice(0, mostWaitsListed).map((wait) => button(
    card(wait.room ?? "Outside the rooms", `${wait.seconds} s`, [wait.waits === 1 ? "once" : `${wait.waits} times`]),
    () => choose(wait))));
}
