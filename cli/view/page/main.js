// Keeps the page up to date. The chosen floor and task are in the address, so that it can be bookmarked.
import { ask, keepDoing } from "./answers.js";
import { byId } from "./elements.js";
import { listFloors, listObjects, listRobots, listTasks } from "./lists.js";
import { moveRobots, ring, showNoPicture, showPicture } from "./picture.js";

/** @import {Floor, Found, Located, Robot, Task} from "./answers.js" */

const search = /** @type {HTMLInputElement} */ (byId("search"));

/** @type {Floor[] | null} */
let floors = null;
/** @type {Robot[]} */
let robots = [];
/** @type {Task[]} */
let tasks = [];
/** @type {Found[] | null} */
let objects = null;
/** @type {() => Located | undefined} */
let sought = () => undefined;
let wantsCentring = false;
let pictureKey = "";

const choices = () => new URLSearchParams(location.hash.slice(1));
const shownFloor = () => floors?.find((floor) => String(floor.id) === choices().get("floor")) ?? floors?.[0];
const shownTask = () => tasks.find((task) => String(task.id) === choices().get("task")) ??
  tasks.find((task) => task.floor_ids.some((id) => id === shownFloor()?.id));

/**
 * @param {number | null | undefined} floorId
 * @param {number} [taskId]
 */
function choose(floorId, taskId) {
  const chosen = choices();
  if (floorId) chosen.set("floor", String(floorId));
  if (taskId && chosen.get("task") === String(taskId)) chosen.delete("task");
  else if (taskId) chosen.set("task", String(taskId));
  location.hash = String(chosen);
  render();
}

/** @param {() => Located | undefined} whereNow */
function seek(whereNow) {
  sought = whereNow;
  wantsCentring = true;
  choose(whereNow()?.floor_id);
}

function render() {
  const floor = shownFloor();
  const task = shownTask();
  listFloors(floors ?? [], floor, ({ id }) => choose(id));
  listRobots(robots, ({ robot }) => seek(() => robots.find((each) => each.robot === robot)));
  listTasks(tasks, task, ({ id, floor_ids: used }) => choose(used.find((each) => each === floor?.id) ?? used[0], id));
  listObjects(objects, ({ id }) => seek(() => objects?.find((each) => each.id === id)));
  moveRobots(robots);
  if (ring(sought(), wantsCentring)) wantsCentring = false;

  const key = JSON.stringify([floor ?? floors, task?.id, task?.state]);
  if (key !== pictureKey) refreshPicture();
  pictureKey = key;
}

const refreshPicture = keepDoing(async () => {
  const floor = shownFloor();
  const task = shownTask();
  if (floor) {
    const [{ svg }] = await ask("picture", { floor: floor.path, ...task && { task: String(task.id) } });
    showPicture(svg, floor.id);
    render();
  } else if (floors) {
    showNoPicture("There is no floor yet. errand import map adds one.");
  }
}, 1000);

keepDoing(async () => {
  floors = await ask("floors");
  tasks = await ask("tasks");
  render();
}, 1000);

keepDoing(async () => {
  robots = await ask("robots");
  render();
}, 400);

search.oninput = keepDoing(async () => {
  const text = search.value.trim().normalize();
  objects = text ? await ask("objects", { text }) : null;
  render();
}, 1000);

window.onhashchange = render;
