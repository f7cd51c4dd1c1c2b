// The Send tab: asks for a delivery, and follows those of whoever is logged in.
import { act, ask, keepDoing, tell } from "./answers.js";
import { button, byId, card, element, formById, group, setOptions, typedInto } from "./elements.js";
import { awaitsPerson, cancelButton, confirmButton, etaOf, fill, isOpen } from "./lists.js";

/** @import {Delivery, Stop} from "./answers.js" */

/** @param {Delivery} delivery */
function newsOf({ state, stage, robot, pickup, place }) {
  if (state === "queued") return "Waiting for a robot.";
  if (state !== "running") return "";
  if (stage === "awaiting load") return `${robot} is waiting at ${pickup}. Load it.`;
  if (stage === "awaiting unload") return `${robot} has arrived. Take the load out.`;
  return stage === "carrying" ? `${robot} is carrying it to ${place}.` : `${robot} is on its way to ${pickup}.`;
}

/**
 * @param {Delivery} delivery
 * @param {(robot: string) => void} showRobot
 */
function entryOf(delivery, showRobot) {
  const robot = delivery.state === "running" && delivery.robot;
  const mayConfirm = awaitsPerson(delivery) && (delivery.own || delivery.stage === "awaiting unload");
  const entry = group("article", [
    ...card(delivery.object ?? "", delivery.state,
      [`${delivery.pickup ?? "?"} → ${delivery.place ?? "?"}`, etaOf(delivery), delivery.reason]),
    element("p", newsOf(delivery)),
    group("div", [
      mayConfirm && confirmButton(delivery),
      robot && button(["Show"], () => showRobot(robot)),
      delivery.own && isOpen(delivery) && cancelButton(delivery),
    ], "row"),
  ]);
  entry.dataset.task = String(delivery.id);
  entry.querySelector("p")?.setAttribute("aria-live", "polite");
  return entry;
}

/** @param {Stop[]} stops */
function optionsOf(stops) {
  const floors = [...new Set(stops.map((stop) => stop.floor))];
  return [new Option("", ""), ...floors.map((floor) => Object.assign(
    group("optgroup", stops.filter((stop) => stop.floor === floor).map((stop) => new Option(stop.name, stop.path))),
    { label: floor.slice(1) }))];
}

/**
 * @param {() => boolean} isShown
 * @param {(robot: string) => void} showRobot
 */
export function startDeliveries(isShown, showRobot) {
  const form = formById("request");
  // A request that is sent again, after a second tap or a lost answer, makes no second task.
  let key = crypto.randomUUID();
  /** @type {Set<number>} the deliveries that were seen open since the last request */
  const followed = new Set();
  form.oninput = () => {
    key = crypto.randomUUID();
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    const typed = typedInto(form);
    if (typed.pickup === typed.dropoff) return tell(new Error("From and To are the same place."));
    if (await act("request_delivery", { ...typed, key })) {
      form.what.value = "";
      followed.clear();
      // On a phone this leaves room for the map, and puts the keyboard away.
      byId("asking").toggleAttribute("open", false);
      byId("asking").querySelector("summary")?.focus();
    }
  };

  addEventListener("hashchange", keepDoing(async () => {
    if (!isShown()) return;
    const stops = await ask("stops");
    for (const select of form.querySelectorAll("select")) setOptions(select, optionsOf(stops));
  }, 10000));
  keepDoing(async () => {
    if (!isShown()) return;
    const deliveries = await ask("deliveries");
    // One that has just ended stays in view, so that its end is seen.
    for (const delivery of deliveries.filter(isOpen)) followed.add(delivery.id);
    const entries = (/** @type {boolean} */ isFollowed) =>
      deliveries.filter(({ id }) => followed.has(id) === isFollowed).map((delivery) => entryOf(delivery, showRobot));
    fill("delivery-list", entries(true));
    fill("ended-list", entries(false));
  }, 1000);
}
