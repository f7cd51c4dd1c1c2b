// Keeps the page up to date. The chosen tab, floor and task are in the address, so that it can be bookmarked.
import { act, ask, call, keepDoing, tell } from "./answers.js";
import { startDeliveries } from "./deliveries.js";
import { button, byId, formById, setText, typedInto } from "./elements.js";
import { fill, listDevices, listFloors, listObjects, listRobots, listTasks, listWaits } from "./lists.js";
import { logIn } from "./login.js";
import { centreOn } from "./map.js";
import { isOn, outline, pointOf, showPins, showWaits } from "./overlays.js";
import { moveRobots, pictureFloor, showNoPicture, showPicture } from "./picture.js";
import { SetUp } from "./set_up.js";

/** @import {Device, Floor, Found, Located, Robot, Spot, Task, Wait} from "./answers.js" */

/** @param {Error} error */
function startAgain(error) {
  byId("site").hidden = false;
  setText(byId("trouble"), `Not up to date: ${error.message}`);
  setTimeout(() => location.reload(), 5000);
  return new Promise(() => {});
}

/** @type {{login: boolean, upload_bytes: number}} */
const about = await call("about").catch(startAgain);
/** @type {import("./answers.js").Me | null} */
const me = about.login ? await logIn().catch(startAgain) : null;
byId("site").hidden = false;

const search = /** @type {HTMLInputElement} */ (byId("search"));
const tabs = new Map([["send", "Send"], ["watch", "Watch"], ["set-up", "Set up"]]);
if (!me?.requests) tabs.delete("send");
if (!me?.operates) tabs.delete("set-up");

/** @type {Floor[] | null} */
let floors = null;
/** @type {Robot[]} */
let robots = [];
/** @type {Task[]} */
let tasks = [];
/** @type {Found[] | null} */
let objects = null;
/** @type {Device[]} */
let devices = [];
/** @type {Spot[]} */
let spots = [];
/** @type {Wait[]} */
let waits = [];
/** @type {() => Located | undefined} */
let sought = () => undefined;
/** @type {string | undefined} */
let soughtRobot;
let wantsCentring = false;
let pictureKey = "";

const choices = () => new URLSearchParams(location.hash.slice(1));
const shownFloor = () => floors?.find((floor) => String(floor.id) === choices().get("floor")) ?? floors?.[0];
const pinnedTask = () => tasks.find((task) => String(task.id) === choices().get("task"));

function shownTab() {
  const usual = me?.operates ? "watch" : "send";
  return [choices().get("tab") ?? usual, usual].find((tab) => tabs.has(tab)) ?? "watch";
}

function shownTask() {
  if (shownTab() === "set-up") return undefined;
  const offered = tasks.filter((task) => shownTab() !== "send" || task.requester === me?.role);
  return pinnedTask() ?? offered.find((task) => task.floor_ids.some((id) => id === shownFloor()?.id));
}

/** @param {{tab?: string, floor?: number | null, task?: number | null}} changes null takes a choice back */
function choose(changes) {
  const chosen = choices();
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) chosen.delete(name);
    else if (value !== undefined) chosen.set(name, String(value));
  }
  location.hash = String(chosen);
  render();
}

/**
 * @param {() => Located | undefined} whereNow
 * @param {string} [robot]
 */
function seek(whereNow, robot) {
  sought = whereNow;
  soughtRobot = robot;
  wantsCentring = true;
  choose({ floor: whereNow()?.floor_id ?? undefined });
}

/** @param {string} name */
const seekRobot = (name) => seek(() => robots.find(({ robot }) => robot === name), name);

function ringSought() {
  const thing = sought();
  const here = thing && isOn(thing, pictureFloor()) ? pointOf(thing) : null;
  outline("mark", here ? [{ type: "Point", coordinates: [here.lng, here.lat] }] : []);
  if (here && wantsCentring) {
    centreOn(here);
    wantsCentring = false;
  }
}

function render() {
  const floor = shownFloor();
  const task = shownTask();
  byId("site").dataset.tab = shownTab();
  byId("no-floor").hidden = floors?.length !== 0;
  fill("tabs", tabs.size < 2 ? [] : [...tabs].map(([tab, label]) => button([label], () => {
    tell("");
    choose({ tab });
  }, tab === shownTab())));
  listFloors(floors ?? [], floor, ({ id }) => choose({ floor: id }));
  listRobots(robots, me?.operates ? soughtRobot : undefined, ({ robot }) => seekRobot(robot));
  listTasks(tasks, task, me?.operates ? pinnedTask() : undefined, ({ id, floor_ids: used }) =>
    choose({ floor: used.find((each) => each === floor?.id) ?? used[0], task: id === pinnedTask()?.id ? null : id }));
  listObjects(objects, ({ id }) => seek(() => objects?.find((each) => each.id === id)));
  listDevices(devices, ({ sites }) => seek(() => sites.find((site) => site.floor_id === floor?.id) ?? sites[0]));
  listWaits(waits, (wait) => seek(() => wait));
  showPins(devices, spots, pictureFloor());
  showWaits(shownTab() === "watch" ? waits : [], pictureFloor());
  if (!setUp?.picture) moveRobots(robots);
  ringSought();
  setUp?.update(shownTab() === "set-up", floor, robots);

  // Robots move without a new picture, so one is asked for at once only when more has changed.
  const key = JSON.stringify([floor ?? floors, task?.id, task?.state, task?.stage]);
  if (key !== pictureKey) refreshPicture();
  pictureKey = key;
}

/** @type {{floorId: number, svg: string} | null} */
let picture = null;

function showLatestPicture() {
  if (picture) showPicture(setUp?.picture ?? picture.svg, picture.floorId);
  else showNoPicture();
}

/** @param {string} name or the tail of a path */
async function showFloor(name) {
  floors = await ask("floors");
  choose({ floor: floors.find(({ path }) => `/${path}`.endsWith(`/${name}`))?.id });
}

const setUp = me?.operates ? new SetUp({
  uploadBytes: about.upload_bytes, seek: (where) => seek(() => where), pictureChanged: showLatestPicture, showFloor,
}) : null;
if (me?.requests) startDeliveries(() => shownTab() === "send", seekRobot);

const refreshPicture = keepDoing(async () => {
  const floor = shownFloor();
  const task = shownTask();
  const [drawn] = floor ? await ask("picture", { floor: floor.path, task: String(task?.id ?? "") }) : [];
  picture = floor ? { floorId: floor.id, svg: drawn.svg } : null;
  showLatestPicture();
  render();
}, me ? 5000 : 1000);

keepDoing(async () => {
  floors = await ask("floors");
  tasks = await ask("tasks");
  devices = await ask("devices");
  const alarms = await ask("alarms");
  setText(byId("alarm"), alarms.map(({ reason, raised_by: by }) =>
    `All robots are stopped${by ? ` by ${by}` : ""}: ${reason}`).join(" "));
  byId("raise-alarm").hidden = !me?.operates || alarms.length > 0;
  byId("clear-alarm").hidden = !me?.operates || alarms.length === 0;
  render();
}, 1000);

keepDoing(async () => {
  robots = await ask("robots");
  render();
}, 400);

keepDoing(async () => {
  spots = await ask("spots");
  waits = await ask("waits");
  render();
}, 10000);

search.oninput = keepDoing(async () => {
  const text = search.value.trim().normalize();
  objects = text ? await ask("objects", { text }) : null;
  render();
}, 1000);

formById("raise-alarm").onsubmit = (event) => {
  event.preventDefault();
  act("set_alarm", typedInto(formById("raise-alarm")));
};
byId("clear-alarm").onclick = () => act("set_alarm", {});
window.onhashchange = render;
