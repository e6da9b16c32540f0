// A field that finds a place by its name or its position: ARIA's combobox.

const TYPING_MS = 120;
const POSITION = /^([-+]?\d+(?:\.\d+)?)\s*[,; ]\s*([-+]?\d+(?:\.\d+)?)$/;

class SearchField {
  static #count = 0;
  /** @type {Record<string, any>[]} */
  #found = [];
  #active = 0;
  #wanted = new AbortController();
  /** @type {Promise<void> | null} */
  #search = null;
  #text = "";

  /**
   * @param {Server} server
   * @param {(position: Position, name: string, movesOn: boolean) => void} chosen
   */
  constructor(server, chosen) {
    this.server = server;
    this.chosen = chosen;
    this.list = html("ul", { id: `found-${SearchField.#count++}`, role: "listbox", hidden: "" });
    this.list.setAttribute("aria-label", "Places found");
    this.input = html("input", {
      role: "combobox",
      "aria-autocomplete": "list",
      "aria-controls": this.list.id,
      "aria-expanded": "false",
      autocomplete: "off",
      spellcheck: "false",
      enterkeyhint: "search",
      maxlength: 200,
    });
    this.element = html("div", { class: "search" }, [this.input, this.list]);
    this.input.addEventListener("input", () => (this.#search = this.#find()));
    this.input.addEventListener("keydown", (event) => this.#press(event));
    this.input.addEventListener("focus", () => this.input.select());
    this.input.addEventListener("blur", () => this.#close());
    // The field keeps the focus while the list is clicked.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /**
   * What the field says while nobody types in it.
   * @param {string} text
   */
  show(text) {
    this.#text = text;
    if (!this.#search) this.input.value = text;
  }

  async #find() {
    this.#wanted.abort();
    const { signal } = (this.#wanted = new AbortController());
    const text = this.input.value.trim();
    const [lat, lon] = POSITION.exec(text)?.slice(1).map(Number) ?? [];
    if (!text) return this.#offer([], "");
    if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180) {
      return this.#offer([{ name: `${lat}, ${lon}`, kind: "position", lat, lon }], "");
    }
    try {
      await new Promise((resume) => setTimeout(resume, TYPING_MS));
      const query = new URLSearchParams({ q: text, limit: 7 });
      const { places } = await this.server.json(`v1/places?${query}`, { signal });
      this.#offer(
        places,
        "Nothing has that name. Click the map, or type a latitude and longitude.",
      );
    } catch (error) {
      if (!signal.aborted) this.#offer([], error.message);
    }
  }

  /** @type {(found: Record<string, any>[], otherwise: string) => void} */
  #offer(found, otherwise) {
    this.#found = found;
    const options = found.map(({ name, kind, near, lat, lon }, at) => {
      const hasTwin = found.filter((each) => each.name === name && each.near === near).length > 1;
      const where = hasTwin ? [` at ${lat.toFixed(3)}, ${lon.toFixed(3)}`] : [];
      const town = near ? [" near ", ...names([near])] : [];
      const about = html("small", {}, [kind, ...town, ...where]);
      const attributes = { id: `${this.list.id}-${at}`, role: "option" };
      const option = html("li", attributes, [...names([name]), " ", about]);
      option.addEventListener("click", () => this.#choose(at));
      return option;
    });
    if (!found.length && otherwise) {
      options.push(html("li", { role: "option", "aria-disabled": "true" }, [otherwise]));
    }
    this.list.replaceChildren(...options);
    this.list.hidden = !options.length;
    this.input.setAttribute("aria-expanded", `${!this.list.hidden}`);
    this.#activate(0);
  }

  /** @param {number} active */
  #activate(active) {
    this.#active = active;
    this.#found.forEach((_, at) =>
      this.list.children[at].setAttribute("aria-selected", at === active),
    );
    if (this.#found.length)
      this.input.setAttribute("aria-activedescendant", `${this.list.id}-${active}`);
    else this.input.removeAttribute("aria-activedescendant");
  }

  /** @param {KeyboardEvent} event */
  async #press(event) {
    const { length } = this.#found;
    const step = { ArrowDown: 1, ArrowUp: length - 1 }[event.key];
    if (event.isComposing) return;
    if (event.key === "Escape") this.#close();
    if (length && step !== undefined) {
      event.preventDefault();
      this.#activate((this.#active + step) % length);
    }
    if (event.key === "Tab" && length) this.#choose(this.#active, false);
    if (event.key === "Enter") {
      // It may come before the answer to the last letters.
      const search = this.#search;
      await search;
      if (search === this.#search && this.#found.length) this.#choose(this.#active);
    }
  }

  /** @type {(at: number, movesOn?: boolean) => void} */
  #choose(at, movesOn = true) {
    const { name, kind, near, lat, lon } = this.#found[at];
    const whole = near && ["road", "charger"].includes(kind) ? `${name}, ${near}` : name;
    this.#close();
    this.chosen([lat, lon], kind === "position" ? "" : whole, movesOn);
  }

  #close() {
    this.#wanted.abort();
    this.#search = null;
    this.#offer([], "");
    this.input.value = this.#text;
  }
}
