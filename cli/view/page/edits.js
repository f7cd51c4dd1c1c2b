// The edits that an operator can make. Each is an action of cli/serve/statements.cpp.

/** @import {Fields, Thing} from "./answers.js" */

/**
 * @typedef {{name: string, label: string, [property: string]: unknown}} Input with the properties of its element
 * @typedef {object} Edit
 * @property {string} label
 * @property {string} action
 * @property {"point" | "line" | "area" | "room"} [takes] what is clicked on the map
 * @property {Input[]} [inputs]
 * @property {Fields} [fields] those that are known already
 */

/** @type {Input} */
const name = { name: "name", label: "Name", required: true, maxLength: 200 };
/** @type {Input} */
const heading = { name: "heading", label: "Heading in degrees, anticlockwise from right (optional)", type: "number", step: "any" };

/**
 * @param {string} field
 * @param {string} label
 * @param {number} usual
 * @returns {Input}
 */
const amount = (field, label, usual) =>
  ({ name: field, label, type: "number", min: "0.01", step: "any", value: String(usual), required: true });

/** @type {Edit} */
export const mapImport = {
  label: "Map",
  action: "import_map",
  inputs: [
    { name: "floor", label: "Floor, which is added if it is missing", required: true, maxLength: 200 },
    { name: "yaml", label: "ROS map: its YAML file", type: "file", required: true, accept: ".yaml,.yml" },
    { name: "image", label: "Its image", type: "file", required: true },
    { name: "keep_unknown", label: "Grey is unexplored, whatever the YAML says", type: "checkbox" },
    { name: "keep_rooms", label: "Leave the rooms as they are", type: "checkbox" },
  ],
};

/** @type {Edit[]} */
export const additions = [
  { label: "Furniture", action: "add_furniture", takes: "area", inputs: [name, amount("height", "Height in metres", 0.8)] },
  { label: "Keep-out zone", action: "add_zone", takes: "area", fields: { kind: "keep_out" } },
  { label: "Slow zone", action: "add_zone", takes: "area", fields: { kind: "speed" },
    inputs: [amount("speed", "Speed limit in m/s", 0.3)] },
  { label: "Station", action: "add_station", takes: "point", inputs: [name] },
  { label: "Charger", action: "add_charger", takes: "point", inputs: [name, heading] },
  { label: "Parking spot", action: "add_parking", takes: "point", inputs: [name, heading] },
  { label: "Robot", action: "add_robot", takes: "point",
    inputs: [name, amount("radius", "Radius in metres", 0.2), amount("height", "Height in metres", 1)] },
];

/**
 * @param {Thing} thing
 * @returns {Edit[]}
 */
export function editsOf(thing) {
  const rename = { label: "Rename", action: "rename_place", inputs: [{ ...name, value: thing.name }] };
  const close = { label: thing.closed ? "Open" : "Close", action: "set_closed" };
  const remove = { label: "Remove", action: "remove_place" };
  /** @type {Record<string, Edit[] | undefined>} */
  const byKind = {
    room: [
      rename,
      { label: "Merge", action: "merge_rooms", takes: "room" },
      { label: "Split", action: "split_room", takes: "line", inputs: [{ ...name, label: "Name of the smaller part" }] },
      close,
    ],
    door: [{ ...close, action: "set_link_closed" }],
    furniture: [rename, { label: "Move", action: "move_place", takes: "point" }, remove],
    zone: [{ ...remove, action: "remove_zone" }],
    robot: [{ label: "Say where it is", action: "move_robot", takes: "point" }, { ...remove, action: "remove_robot" }],
  };
  const fields = { id: String(thing.id), place: thing.path ?? "", robot: thing.name, closed: String(!thing.closed) };
  return (byKind[thing.kind] ?? [rename, close, remove]).map((edit) => ({ ...edit, fields }));
}
