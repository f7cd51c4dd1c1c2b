// Takes an edit from its inputs, through a preview that the database rolls back, to saving.
import { send, tell } from "./answers.js";
import { Draft } from "./draft.js";
import { byId, element, formById, group, setText, typedInto } from "./elements.js";
import { map } from "./map.js";
import { outline } from "./overlays.js";

/**
 * @import {Effects, Fields, Floor, Thing} from "./answers.js"
 * @import {Edit} from "./edits.js"
 */

const form = formById("edit");
const submit = byId("edit-submit");
const help = {
  point: "Click where it goes.",
  line: "Click the ends of a cut from wall to wall.",
  area: "Click two opposite corners, or each corner in turn.",
  room: "Click the room that becomes part of this one.",
};

export class EditForm {
  /** @type {Effects | null} of the inputs as they are now */
  previewed = null;
  /** @type {Thing | undefined} */
  #otherRoom;
  #changes = 0;
  #busy = false;
  #isOver = false;

  /**
   * @param {Edit} edit
   * @param {{title: string, floor: Floor | undefined, hasRobots: boolean, uploadBytes: number, changed: () => void,
   *   ended: (saved?: Fields) => void}} setting
   */
  constructor(edit, setting) {
    this.edit = edit;
    this.setting = setting;
    this.draft = edit.takes && edit.takes !== "room" ? new Draft(edit.takes, () => this.#outdate()) : null;
    setText(byId("edit-title"), setting.title);
    setText(byId("edit-help"), edit.takes ? help[edit.takes] : "");
    byId("edit-fields").replaceChildren(...(edit.inputs ?? []).map(({ label, ...input }) =>
      group("label", [label, Object.assign(document.createElement("input"), input)])));
    byId("edit-undo").hidden = edit.takes !== "line" && edit.takes !== "area";
    byId("edit-undo").onclick = () => this.draft?.undo();
    byId("edit-cancel").onclick = () => this.end();
    form.oninput = () => this.#outdate();
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#advance();
    };
    form.hidden = false;
    map.getContainer().classList.toggle("drawing", Boolean(edit.takes));
    tell("");
    this.#outdate();

    const first = form.querySelector("input");
    (first ?? (edit.takes ? map.getContainer() : submit)).focus({ preventScroll: true });
    first?.select();
    if (!first && !edit.takes) this.#advance();
  }

  /** @param {Thing | undefined} room */
  takeRoom(room) {
    this.#otherRoom = room;
    outline("draft", room ? [room.shape] : []);
    this.#outdate();
  }

  /** @param {Fields} [saved] what was typed */
  end(saved) {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#outdate();
    this.draft?.erase();
    outline("draft", []);
    form.hidden = true;
    map.getContainer().classList.remove("drawing");
    this.setting.ended(saved);
  }

  #outdate() {
    this.#changes += 1;
    this.#show(null);
  }

  /** @param {Effects | null} effects */
  #show(effects) {
    this.previewed = effects;
    setText(submit, effects ? "Save" : "Preview");
    submit.removeAttribute("aria-disabled");
    const allClear = this.setting.hasRobots ? "This cuts nothing off."
      : "This cuts nothing off by the doors. Zones and furniture are checked once there is a robot.";
    const cutOff = effects?.cut_off ?? [];
    outline("cut-off", cutOff.filter((place) => place.floor_id === this.setting.floor?.id).map((place) => place.shape));
    byId("edit-effects").replaceChildren(...!effects ? [] : [
      cutOff.length > 0 ? element("p", "This would cut off:", "failure")
        : element("p", effects.report ?? allClear, "report"),
      group("ul", cutOff.map(({ name, robot, reason }) =>
        element("li", `${name}${robot ? `, for robots like ${robot}` : ""}: ${reason}`))),
      element("pre", effects.sql),
    ]);
    this.setting.changed();
  }

  async #advance() {
    if (this.#busy) return;
    this.#busy = true;
    const saves = this.previewed !== null;
    const changes = this.#changes;
    submit.setAttribute("aria-disabled", "true");
    try {
      const effects = await this.#send(saves);
      if (saves) this.end(typedInto(form));
      else if (changes === this.#changes) this.#show(effects);
    } catch (error) {
      tell(/** @type {Error} */ (error));
      if (changes === this.#changes) this.#show(null);
    }
    this.#busy = false;
  }

  /** @param {boolean} saves */
  #send(saves) {
    const { edit, setting } = this;
    const fields = {
      floor: setting.floor?.path ?? "", shape: this.draft?.text() ?? "", other: this.#otherRoom?.path ?? "",
      ...edit.fields, ...typedInto(form),
    };
    if (edit.takes && !fields.shape && !fields.other) throw new Error(help[edit.takes]);
    const preview = saves ? "" : fields.floor;
    const files = [...form.querySelectorAll("input")].flatMap((input) => [...input.files ?? []]);
    if (files.length === 0) return send(edit.action, { ...fields, preview });
    const upload = new Blob(files, { type: "application/octet-stream" });
    if (upload.size > setting.uploadBytes) throw new Error(`The files are over the limit of ${setting.uploadBytes / 2 ** 20} MiB.`);
    return send(edit.action, { ...fields, preview, yaml_bytes: String(files[0].size) }, upload);
  }
}
