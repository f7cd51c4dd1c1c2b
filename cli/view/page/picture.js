// Shows the SVG of errand.draw, and moves its robots between one picture and the next.
import { byId, element } from "./elements.js";
import { centreOn, frame } from "./viewport.js";

/** @import {Located, Robot} from "./answers.js" */

const map = byId("map");
const mark = document.createElementNS("http://www.w3.org/2000/svg", "circle");
mark.id = "mark";
mark.setAttribute("r", "13");

/** @type {{svg: SVGSVGElement, floorId: number, text: string} | null} */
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
    map.replaceChildren(fresh);
    frame(fresh, shown?.floorId === floorId);
    shown = { svg: fresh, floorId, text };
  }
}

/** @param {string} notice */
export function showNoPicture(notice) {
  shown = null;
  map.replaceChildren(element("p", notice));
}

/** @param {Robot[]} robots */
export function moveRobots(robots) {
  const byName = new Map(robots.map((robot) => [robot.robot, robot]));
  for (const symbol of map.querySelectorAll("g")) {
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

/**
 * Rings a thing, or nothing. Says whether it is in this picture.
 * @param {Located | undefined} thing
 * @param {boolean} centre
 */
export function ring(thing, centre) {
  const at = pixelsOf(thing);
  if (!at) {
    mark.remove();
    return false;
  }
  mark.setAttribute("transform", `translate(${at.x} ${at.y})`);
  shown?.svg.append(mark);
  if (centre) centreOn(at);
  return true;
}
