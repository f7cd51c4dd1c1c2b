// The Set up tab: chooses things on the map, starts edits, and shows the findings of check_building.
import { ask, tell } from "./answers.js";
import { positionOf } from "./draft.js";
import { EditForm } from "./edit_form.js";
import { additions, editsOf, mapImport } from "./edits.js";
import { button, byId, card, element, group, setChildren, setOptions } from "./elements.js";
import { fill } from "./lists.js";
import { map, metresOf } from "./map.js";
import { outline } from "./overlays.js";

/**
 * @import {Finding, Floor, Located, Robot, Thing} from "./answers.js"
 * @import {Edit} from "./edits.js"
 */

// A click this many pixels from a door or a point still hits it.
const clickSlack = 10;
const checkedRobot = /** @type {HTMLSelectElement} */ (byId("checked-robot"));

export class SetUp {
  /** @type {Floor | undefined} */
  #floor;
  #isShown = false;
  #hasRobots = false;
  /** @type {Thing[]} what lies under the last click, with the chosen one first */
  #things = [];
  /** @type {EditForm | null} */
  #form = null;
  /** @type {Finding[] | null} */
  #findings = null;
  #checks = 0;
  #clicks = 0;

  /**
   * @param {{uploadBytes: number, seek: (where: Located) => void, pictureChanged: () => void,
   *   showFloor: (name: string) => Promise<void>}} page
   */
  constructor(page) {
    this.page = page;
    map.on("click", (event) => this.#click(/** @type {L.LeafletMouseEvent} */ (event)).catch(tell));
    checkedRobot.onchange = () => this.#check();
    document.addEventListener("acted", () => this.#check());
    document.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.#form?.end();
      if (key === "Backspace" && document.activeElement === map.getContainer()) this.#form?.draft?.undo();
    });
  }

  /** The floor as the previewed edit would leave it. */
  get picture() {
    return this.#form?.previewed?.svg;
  }

  /**
   * @param {boolean} isShown
   * @param {Floor | undefined} floor
   * @param {Robot[]} robots
   */
  update(isShown, floor, robots) {
    const opens = isShown && !this.#isShown;
    const movesOn = !isShown || floor?.id !== this.#floor?.id;
    this.#isShown = isShown;
    this.#floor = floor;
    this.#hasRobots = robots.length > 0;
    if (movesOn) {
      this.#things = [];
      if (this.#form?.edit !== mapImport) this.#form?.end();
    }
    setOptions(checkedRobot, [new Option("any robot", ""), ...robots.map(({ robot }) => new Option(robot, robot))]);
    if (opens) this.#check();
    this.#render();
  }

  async #check() {
    if (!this.#isShown) return;
    const check = ++this.#checks;
    this.#findings = null;
    const findings = await ask("findings", { robot: checkedRobot.value }).catch(tell);
    if (check === this.#checks) this.#findings = findings ?? null;
    this.#render();
  }

  /** @param {L.LeafletMouseEvent} event */
  async #click(event) {
    const form = this.#form;
    if (!this.#isShown || !this.#floor) return;
    if (form && form.edit.takes !== "room") return form.draft?.add(event.latlng);
    const click = ++this.#clicks;
    const things = await ask("things", {
      floor: this.#floor.path, point: `POINT(${positionOf(event.latlng).join(" ")})`, within: metresOf(clickSlack).toFixed(3),
    });
    if (click !== this.#clicks || form !== this.#form) return;
    if (form) return form.takeRoom(things.find((thing) => thing.kind === "room" && thing.id !== this.#things[0].id));
    this.#things = things;
    tell("");
    this.#render();
    if ("byKey" in event) byId("selection").querySelector("button")?.focus();
  }

  /**
   * @param {Edit} edit
   * @param {string} title
   */
  #start(edit, title) {
    this.#form = new EditForm(edit, {
      title, floor: this.#floor, hasRobots: this.#hasRobots, uploadBytes: this.page.uploadBytes,
      changed: this.page.pictureChanged,
      ended: (saved) => {
        if (saved && edit === mapImport) this.page.showFloor(saved.floor).catch(tell);
        this.#form = null;
        this.#things = [];
        this.#render();
        if (this.#isShown) byId("selection").focus({ preventScroll: true });
      },
    });
    this.#render();
  }

  #render() {
    const [chosen, ...others] = this.#things;
    byId("toolbox").hidden = this.#form !== null;
    outline("chosen", chosen ? [chosen.shape] : []);
    setChildren(byId("selection"), !chosen ? [
      element("p", this.#floor ? "Click a room, a door or anything else on the map to change it." : "Begin by adding a map."),
    ] : [
      element("h3", `${chosen.name} (${chosen.kind})`),
      group("div", editsOf(chosen).map((edit) =>
        button([edit.label], () => this.#start(edit, `${edit.label}: ${chosen.name}`))), "row"),
      element("p", others.length > 0 ? "Also here:" : ""),
      group("div", others.map((other) => button([`${other.name} (${other.kind})`], () => {
        this.#things = [other, ...this.#things.filter((thing) => thing !== other)];
        this.#render();
      })), "row"),
    ]);
    fill("tools", [mapImport, ...this.#floor ? additions : []].map((edit) => button([edit.label], () => {
      this.#things = [];
      this.#start(edit, `Add: ${edit.label}`);
    })));

    const findings = this.#isShown && !this.#form ? this.#findings ?? [] : [];
    outline("finding", findings.filter((finding) => finding.floor_id === this.#floor?.id).map((finding) => finding.shape));
    fill("finding-list", findings.map(({ subject, problem, detail, floor_id, shape }) =>
      button(card(subject, problem.replaceAll("_", " "), [detail]), () => {
        const middle = shape && L.geoJSON(shape).getBounds().getCenter();
        this.page.seek({ floor_id, x: middle?.lng ?? null, y: middle?.lat ?? null });
      })), this.#findings ? "Nothing found." : "Not checked yet.");
  }
}
