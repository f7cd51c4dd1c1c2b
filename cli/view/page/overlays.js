// What the page draws over the picture. Each set is drawn anew only when it has changed.
import { badge } from "./elements.js";
import { map } from "./map.js";

/** @import {Device, Located, Spot, Wait} from "./answers.js" */

// In pixels.
const ringRadius = 13;
// In metres, for the spot with the longest wait. A spot's area is in proportion to its wait.
const widestWait = 0.8;

/** @type {Map<string, {key: string, layers: L.LayerGroup}>} */
const drawn = new Map();

/**
 * @template Item
 * @param {string} name
 * @param {Item[]} items
 * @param {(item: Item) => L.Layer} layerOf
 */
function draw(name, items, layerOf) {
  const key = JSON.stringify(items);
  if (drawn.get(name)?.key === key) return;
  drawn.get(name)?.layers.remove();
  drawn.set(name, { key, layers: L.layerGroup(items.map(layerOf)).addTo(map) });
}

/** @param {Located} thing */
export const pointOf = (thing) => L.latLng(thing.y ?? 0, thing.x ?? 0);

/**
 * @param {Located | undefined} thing
 * @param {number | undefined} floorId
 */
export const isOn = (thing, floorId) => thing !== undefined && thing.floor_id === floorId && thing.x !== null;

/**
 * @param {"mark" | "chosen" | "draft" | "finding" | "cut-off"} className of page.css
 * @param {(GeoJSON.Geometry | null)[]} shapes
 */
export function outline(className, shapes) {
  const style = { className, interactive: false };
  draw(className, shapes.filter((shape) => shape !== null), (shape) => L.geoJSON(shape, {
    style, pointToLayer: (_, point) => L.circleMarker(point, { ...style, radius: ringRadius }),
  }));
}

/**
 * Labels the doors and lifts that have a controller, and the chargers and parking spots.
 * @param {Device[]} devices
 * @param {Spot[]} spots
 * @param {number | undefined} floorId
 */
export function showPins(devices, spots, floorId) {
  const pins = [
    ...devices.flatMap(({ kind, state, floor, sites }) =>
      sites.map((site) => ({ site, state, text: floor ? `${kind} at ${floor}, ${state}` : `${kind} ${state}` }))),
    ...spots.map((site) => ({ site, state: site.fault ? "faulty" : "", text: site.fault ? `faulty ${site.kind}` : site.kind })),
  ];
  draw("pins", pins.filter(({ site }) => isOn(site, floorId)), ({ site, state, text }) => L.marker(pointOf(site), {
    icon: L.divIcon({ className: "pin", html: badge(state, text), iconSize: [0, 0] }), interactive: false, keyboard: false,
  }));
}

/**
 * @param {Wait[]} waits the longest first
 * @param {number | undefined} floorId
 */
export function showWaits(waits, floorId) {
  draw("waits", waits.filter((wait) => isOn(wait, floorId)), (wait) => L.circle(pointOf(wait), {
    className: "wait", interactive: false, radius: widestWait * Math.sqrt(wait.seconds / Math.max(waits[0].seconds, 1)),
  }));
}
