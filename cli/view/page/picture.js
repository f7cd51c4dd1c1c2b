// Shows the SVG of errand.draw, and moves its robots between one picture and the next.
import { map, setExtent } from "./map.js";

/** @import {Located, Robot} from "./answers.js" */

/** @type {{svg: SVGSVGElement, overlay: L.SVGOverlay, floorId: number, text: string} | null} */
let shown = null;

const frameAttributes = ["data-left", "data-top", "data-scale", "width", "height"];

/** @param {SVGSVGElement} svg */
function frameOf(svg) {
  return frameAttributes.map((name) => Number(svg.getAttribute(name)));
}

/**
 * Where something is in the picture, if it is on this floor.
 * @param {Located | undefined} thing
 */
function pixelsOf(thing) {
  if (!shown || thing?.floor_id !== shown.floorId || thing.x === null || thing.y === null) return null;
  const [left, top, scale] = frameOf(shown.svg);
  return { x: (thing.x - left) * scale, y: (top - thing.y) * scale };
}

/**
 * The robots stay unless their names or loads have changed, so that they glide on.
 * @param {SVGSVGElement} svg
 * @param {SVGSVGElement} fresh
 */
function updateLayers(svg, fresh) {
  [...fresh.children].forEach((layer, i) => {
    const old = svg.children[i];
    if (layer.id === "robots" ? layer.textContent !== old.textContent : !layer.isEqualNode(old)) {
      old.replaceWith(layer);
    }
  });
}

/**
 * @param {string} text
 * @param {number} floorId
 */
export function showPicture(text, floorId) {
  if (shown?.floorId === floorId && shown.text === text) return;
  const fresh = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  if (!(fresh instanceof SVGSVGElement)) throw new Error("the picture is damaged");
  if (shown?.floorId === floorId && String(frameOf(shown.svg)) === String(frameOf(fresh))) {
    updateLayers(shown.svg, fresh);
    shown.text = text;
  } else {
    const [left, top, scale, width, height] = frameOf(fresh);
    const bounds = L.latLngBounds([top - height / scale, left], [top, left + width / scale]);
    setExtent(bounds, shown?.floorId === floorId);
    shown?.overlay.remove();
    // Below all that the page itself draws. It takes the pointer so that its titles show.
    const overlay = L.svgOverlay(fresh, bounds, { pane: "tilePane", interactive: true }).addTo(map);
    shown = { svg: fresh, overlay, floorId, text };
  }
}

export function showNoPicture() {
  shown?.overlay.remove();
  shown = null;
}

export const pictureFloor = () => shown?.floorId;

/** @param {Robot[]} robots */
export function moveRobots(robots) {
  const byName = new Map(robots.map((robot) => [robot.robot, robot]));
  for (const symbol of shown?.svg.querySelectorAll("g") ?? []) {
    const robot = byName.get(symbol.dataset.robot ?? "");
    const at = pixelsOf(robot);
    const body = at && symbol.querySelector("g");
    if (!robot || !body) continue;
    // By the shorter way round, or the symbol would spin as the yaw passes a half turn.
    const before = Number(body.dataset.turns ?? 0);
    const turn = -(robot.yaw ?? 0) / (2 * Math.PI) - before;
    body.dataset.turns = String(before + turn - Math.round(turn));
    body.style.transform = `rotate(${body.dataset.turns}turn)`;
    symbol.style.transform = `translate(${at.x}px, ${at.y}px)`;
  }
}
