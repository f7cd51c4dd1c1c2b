// The point, line or area that is being drawn. Its corners can be dragged.
import { map } from "./map.js";
import { outline } from "./overlays.js";

const cornerIcon = L.divIcon({ className: "corner", iconSize: [14, 14] });

/** @param {L.LatLng} point */
export const positionOf = ({ lng, lat }) => [lng, lat].map((metres) => Number(metres.toFixed(3)));

export class Draft {
  /** @type {L.Marker[]} */
  #corners = [];

  /**
   * @param {"point" | "line" | "area"} kind
   * @param {() => void} changed
   */
  constructor(kind, changed) {
    this.kind = kind;
    this.changed = changed;
  }

  /** @param {L.LatLng} point */
  add(point) {
    if (this.kind === "point") this.#corners.pop()?.remove();
    this.#corners.push(L.marker(point, { icon: cornerIcon, draggable: true, keyboard: false })
      .on("drag", () => this.#redraw()).addTo(map));
    this.#redraw();
  }

  undo() {
    this.#corners.pop()?.remove();
    this.#redraw();
  }

  erase() {
    for (const corner of this.#corners.splice(0)) corner.remove();
    outline("draft", []);
  }

  /** As well-known text, or null while it needs more points. */
  text() {
    const list = this.#positions().map((position) => position.join(" ")).join(", ");
    if (this.#corners.length < (this.kind === "point" ? 1 : 2)) return null;
    return { point: `POINT(${list})`, line: `LINESTRING(${list})`, area: `POLYGON((${list}))` }[this.kind];
  }

  /** Two corners of an area span a rectangle. */
  #positions() {
    const given = this.#corners.map((corner) => positionOf(corner.getLatLng()));
    if (this.kind !== "area" || given.length < 2) return given;
    const [a, b] = given;
    return given.length === 2 ? [a, [b[0], a[1]], b, [a[0], b[1]], a] : [...given, a];
  }

  #redraw() {
    const positions = this.#positions();
    outline("draft", positions.length < 2 ? [] : [this.kind === "area"
      ? { type: "Polygon", coordinates: [positions] } : { type: "LineString", coordinates: positions }]);
    this.changed();
  }
}
