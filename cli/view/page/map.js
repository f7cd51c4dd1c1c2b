// The Leaflet map, in which a longitude is a floor's x and a latitude its y, in metres.
import { byId } from "./elements.js";

// At zoom z, a metre has 2^z pixels.
const leastZoom = -4;
const mostZoom = 10;
const zoomStep = Math.log2(1.5);
// In pixels.
const keyStep = 40;
const fineKeyStep = 4;

export const map = L.map("map", {
  crs: L.CRS.Simple, center: [0, 0], zoom: 5, minZoom: leastZoom, maxZoom: mostZoom, zoomSnap: 0,
  zoomControl: false, attributionControl: false, doubleClickZoom: false, keyboard: false, trackResize: false,
  // Leaflet 1.7's own handling of taps makes two clicks of one in Safari.
  tap: false, zoomAnimation: false, inertia: false,
});

/** @type {L.LatLngBounds | null} */
let extent = null;
let isFitted = true;
map.on("movestart", () => {
  isFitted = false;
});

function fit() {
  if (extent) map.fitBounds(extent, { animate: false });
  isFitted = true;
}

/**
 * @param {L.LatLngBounds} bounds
 * @param {boolean} keepView if someone has moved it
 */
export function setExtent(bounds, keepView) {
  extent = bounds;
  if (isFitted || !keepView) fit();
}

new ResizeObserver(() => {
  map.invalidateSize({ animate: false });
  if (isFitted) fit();
}).observe(map.getContainer());

/** @param {L.LatLngExpression} point */
export function centreOn(point) {
  map.setView(point, Math.max(map.getZoom(), extent ? map.getBoundsZoom(extent) + 1 : leastZoom), { animate: false });
}

/** @param {number} pixels */
export const metresOf = (pixels) => pixels / 2 ** map.getZoom();

/** @type {Record<string, ((step: number) => void) | undefined>} */
const keys = {
  "+": () => map.zoomIn(zoomStep),
  "=": () => map.zoomIn(zoomStep),
  "-": () => map.zoomOut(zoomStep),
  0: fit,
  ArrowLeft: (step) => map.panBy([-step, 0], { animate: false }),
  ArrowRight: (step) => map.panBy([step, 0], { animate: false }),
  ArrowUp: (step) => map.panBy([0, -step], { animate: false }),
  ArrowDown: (step) => map.panBy([0, step], { animate: false }),
  Enter: () => map.fire("click", { latlng: map.getCenter(), byKey: true }),
};
map.getContainer().addEventListener("keydown", (event) => {
  const action = keys[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action(event.shiftKey ? fineKeyStep : keyStep);
});
byId("zoom-in").onclick = () => map.zoomIn(zoomStep);
byId("zoom-out").onclick = () => map.zoomOut(zoomStep);
byId("zoom-fit").onclick = fit;
