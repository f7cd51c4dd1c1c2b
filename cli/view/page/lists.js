// The floor buttons, and the lists of robots, tasks and objects.
import { button, byId, element, setChildren } from "./elements.js";

/** @import {Floor, Found, Robot, Task} from "./answers.js" */

/**
 * @param {string} title
 * @param {string} state
 * @param {unknown[]} details those that are not text are left out
 */
function card(title, state, details) {
  const detail = details.filter((part) => part && typeof part === "string").join(" · ");
  return [element("b", title), element("span", state, `state ${state}`), element("small", detail)];
}

/**
 * @param {string} id
 * @param {HTMLElement[]} items
 * @param {string} ifNone
 */
function fill(id, items, ifNone) {
  setChildren(byId(id), items.length > 0 ? items : [element("p", ifNone)]);
}

/**
 * @param {Floor[]} floors
 * @param {Floor | undefined} shown
 * @param {(floor: Floor) => void} choose
 */
export function listFloors(floors, shown, choose) {
  const namesRepeat = new Set(floors.map((floor) => floor.name)).size < floors.length;
  setChildren(byId("floor-list"), floors.map((floor) =>
    button([namesRepeat ? floor.path.slice(1) : floor.name], () => choose(floor), floor === shown)));
}

/**
 * @param {Robot[]} robots
 * @param {(robot: Robot) => void} choose
 */
export function listRobots(robots, choose) {
  fill("robot-list", robots.map((robot) => button(card(robot.robot, robot.state, [
    robot.floor,
    robot.task && `task ${robot.task}`,
    robot.carrying.length && `carries ${robot.carrying.join(", ")}`,
    robot.waits_for.length && `waits for ${robot.waits_for.join(", ")}`,
    robot.fault,
  ]), () => choose(robot))), "None yet. errand.add_robot adds one.");
}

/**
 * @param {Task[]} tasks
 * @param {Task | undefined} shown
 * @param {(task: Task) => void} choose
 */
export function listTasks(tasks, shown, choose) {
  fill("task-list", tasks.map((task) => {
    const title = [`${task.id}.`, task.kind, task.object, task.place && `→ ${task.place}`].filter(Boolean).join(" ");
    return button(card(title, task.state, [task.robot, task.reason]), () => choose(task), task === shown);
  }), "None yet. errand.request_fetch adds one.");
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
