// Pans and zooms the picture by its viewBox: by dragging, the wheel, the buttons and the keys.
import { byId } from "./elements.js";

/** @typedef {{x: number, y: number}} Point */

const leastZoom = 0.5;
const mostZoom = 200;
const zoomStep = 1.5;
const keyStep = 80;

const map = byId("map");
/** @type {SVGSVGElement | null} */
let picture = null;
let page = { width: 1, height: 1 };
let centre = { x: 0, y: 0 };
let zoom = 1;

function apply() {
  const [width, height] = [page.width / zoom, page.height / zoom];
  picture?.setAttribute("viewBox", [centre.x - width / 2, centre.y - height / 2, width, height].join(" "));
}

function fit() {
  centre = { x: page.width / 2, y: page.height / 2 };
  zoom = 1;
  apply();
}

/**
 * Both in pixels of the screen.
 * @param {number} right
 * @param {number} down
 */
function pan(right, down) {
  const scale = zoom * Math.min(map.clientWidth / page.width, map.clientHeight / page.height);
  centre = { x: centre.x - right / scale, y: centre.y - down / scale };
  apply();
}

/**
 * @param {number} factor
 * @param {Point} fixed the point that stays, in pixels of the screen from the middle of the map
 */
function zoomBy(factor, fixed = { x: 0, y: 0 }) {
  pan(-fixed.x, -fixed.y);
  zoom = Math.min(Math.max(zoom * factor, leastZoom), mostZoom);
  pan(fixed.x, fixed.y);
}

/**
 * @param {SVGSVGElement} svg
 * @param {boolean} keepView
 */
export function frame(svg, keepView) {
  picture = svg;
  page = { width: svg.viewBox.baseVal.width, height: svg.viewBox.baseVal.height };
  if (keepView && zoom !== 1) apply();
  else fit();
}

/** @param {Point} point in the picture */
export function centreOn(point) {
  centre = point;
  zoom = Math.max(zoom, 2);
  apply();
}

/** @type {Record<string, (() => void) | undefined>} */
const keys = {
  "+": () => zoomBy(zoomStep),
  "-": () => zoomBy(1 / zoomStep),
  0: fit,
  ArrowLeft: () => pan(keyStep, 0),
  ArrowRight: () => pan(-keyStep, 0),
  ArrowUp: () => pan(0, keyStep),
  ArrowDown: () => pan(0, -keyStep),
};
map.addEventListener("keydown", (event) => {
  const action = keys[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
byId("zoom-in").onclick = () => zoomBy(zoomStep);
byId("zoom-out").onclick = () => zoomBy(1 / zoomStep);
byId("zoom-fit").onclick = fit;

map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const box = map.getBoundingClientRect();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 40);
  zoomBy(zoomStep ** (-pixels / 200),
    { x: event.clientX - box.left - box.width / 2, y: event.clientY - box.top - box.height / 2 });
}, { passive: false });

let pointer = { x: 0, y: 0 };
map.addEventListener("pointerdown", (event) => {
  if (!event.isPrimary || event.button !== 0) return;
  map.setPointerCapture(event.pointerId);
  pointer = { x: event.clientX, y: event.clientY };
});
map.addEventListener("pointermove", (event) => {
  if (!map.hasPointerCapture(event.pointerId)) return;
  pan(event.clientX - pointer.x, event.clientY - pointer.y);
  pointer = { x: event.clientX, y: event.clientY };
});
