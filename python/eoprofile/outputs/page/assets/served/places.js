// The start, the stops and the destination: their fields, their pins, and clicks on the map.

// A click waits this long, in case it becomes a double one that zooms.
const DOUBLE_CLICK_MS = 220;
const NUDGE_PIXELS = 24;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NOTICED_MOVE_M = 1000;

class Places {
  /** @type {{element: HTMLElement, field: SearchField}[]} */
  #rows = [];
  /** @type {(L.Marker | null)[]} */
  #pins = [];

  /** @param {Planner} planner */
  constructor(planner) {
    this.planner = planner;
    this.map = planner.map;
    this.map.actions = (position, name) => this.#actions(position, name);
    byId("add").addEventListener("click", () => {
      this.#change(this.all.toSpliced(-1, 0, null));
      this.#rows.at(-2).field.input.focus();
    });
    byId("swap").addEventListener("click", () => this.#change(this.all.toReversed()));
    byId("clear").addEventListener("click", () => this.#change([null, null]));
    this.#listenToMap();
  }

  get all() {
    return this.planner.state.places;
  }

  show() {
    const { all } = this;
    const { hasNames, maxPlaces } = this.planner.setup;
    while (this.#rows.length < all.length) this.#addRow();
    for (const { element } of this.#rows.splice(all.length)) element.remove();
    this.#rows.forEach(({ element, field }, at) => {
      const [place, { kind, title, sign }] = [all[at], role(at, all.length)];
      const [pin, , remove] = element.children;
      pin.className = `pin ${kind}`;
      pin.firstChild.textContent = sign;
      field.input.setAttribute("aria-label", title);
      field.input.placeholder = `${title}: ${hasNames ? "town or road" : "latitude, longitude"}`;
      field.show(place ? place.name || `${place.lat.toFixed(5)}, ${place.lon.toFixed(5)}` : "");
      remove.setAttribute("aria-label", `Remove ${title.toLowerCase()}`);
      remove.disabled = !place && all.length === 2;
    });
    byId("add").disabled = all.length >= maxPlaces;
    byId("swap").disabled = byId("clear").disabled = all.length === 2 && !all.some(Boolean);
    this.#showPins();
  }

  #addRow() {
    const at = this.#rows.length;
    const field = new SearchField(this.planner.server, (position, name, movesOn) => {
      this.#put(at, position, name, "all");
      if (!movesOn) return;
      const next = this.#rows[this.all.indexOf(null)];
      if (next) next.field.input.focus();
      // A phone's keyboard would hide the answer.
      else if (matchMedia("(pointer: coarse)").matches) field.input.blur();
    });
    const remove = button({ class: "quiet remove" }, ["×"], () => {
      this.#change(this.all.length > 2 ? this.all.toSpliced(at, 1) : this.all.with(at, null));
      if (remove.disabled || !remove.isConnected)
        this.#rows[Math.min(at, this.all.length - 1)].field.input.focus();
    });
    const pin = html("span", { "aria-hidden": "true" }, [html("span")]);
    this.#rows.push({ element: html("li", {}, [pin, field.element, remove]), field });
    byId("places").append(this.#rows[at].element);
  }

  #showPins() {
    const focused = this.#pins.findIndex((pin) => pin?.getElement() === document.activeElement);
    const positions = this.all.map((place) => place && [place.lat, place.lon]);
    const options = { draggable: true, autoPan: true, autoPanOnFocus: false };
    this.#pins = this.map.showPlaces(positions, options);
    const { leaflet } = this.map;
    this.#pins.forEach((pin, at) => {
      pin?.on("dragend", () => this.#put(at, positionOf(pin.getLatLng())));
      pin?.on("keydown", ({ originalEvent: event }) => {
        const arrow = ARROWS[event.key];
        if (!arrow) return;
        L.DomEvent.stop(event);
        const pixel = leaflet.project(pin.getLatLng()).add(L.point(arrow).multiplyBy(NUDGE_PIXELS));
        leaflet.panInside(pin.setLatLng(leaflet.unproject(pixel)).getLatLng(), {
          padding: [40, 40],
        });
      });
      pin?.on("keypress", ({ originalEvent: { key } }) => key === "Enter" && pin.fire("dragend"));
      const title = role(at, positions.length).title;
      pin
        ?.getElement()
        ?.setAttribute("aria-label", `${title}. Arrow keys move it, Enter drops it.`);
    });
    this.#pins[focused]?.getElement().focus({ preventScroll: true });
  }

  #listenToMap() {
    const { leaflet } = this.map;
    const waiting = [];
    let closesPopup = false;
    leaflet.on(
      "preclick",
      () => (closesPopup = Boolean(document.querySelector(".popup:not(.closed)"))),
    );
    leaflet.on("popupclose", ({ popup }) => {
      if (popup.getContent().contains(document.activeElement))
        byId("ground").focus({ preventScroll: true });
      popup.getContent().classList.add("closed");
    });
    leaflet.on("click", ({ latlng }) => {
      if (!closesPopup) waiting.push(setTimeout(() => this.#click(latlng), DOUBLE_CLICK_MS));
    });
    leaflet.on("dblclick", () => waiting.splice(0).forEach(clearTimeout));
    leaflet.on("contextmenu", ({ latlng }) => this.#ask(positionOf(latlng)));
    byId("ground").addEventListener("keydown", (event) => {
      if (event.key === "Escape") leaflet.closePopup();
      if (event.key !== "Enter" || event.target !== event.currentTarget) return;
      event.preventDefault();
      this.#click(leaflet.getCenter());
    });
    for (const type of ["keyup", "pointerdown"]) {
      addEventListener(type, () => byId("map").classList.toggle("keyed", type === "keyup"));
    }
    const help = `${byId("ground").getAttribute("aria-label")} Enter sets a place in the middle.`;
    byId("ground").setAttribute("aria-label", help);
  }

  /**
   * Sets the first place that is missing, or else asks which one is meant.
   * @param {L.LatLng} latlng
   */
  #click(latlng) {
    const missing = this.all.indexOf(null);
    if (missing < 0) this.#ask(positionOf(latlng));
    else this.#put(missing, positionOf(latlng), "", "hidden");
  }

  /** @param {Position} position */
  #ask(position) {
    this.map.popup(position, this.#actions(position, ""));
  }

  /** @type {(position: Position, name: string) => HTMLElement[]} */
  #actions(position, name) {
    const action = (words, index) =>
      button({}, [words], () => {
        this.map.leaflet.closePopup();
        this.#put(index(), position, name, "hidden");
      });
    const newStop = () => {
      const empty = this.all.slice(1, -1).indexOf(null);
      if (empty < 0) this.all.splice(-1, 0, null);
      return empty < 0 ? this.all.length - 2 : empty + 1;
    };
    return [
      action("Start here", () => 0),
      ...(byId("add").disabled ? [] : [action("Stop here on the way", newStop)]),
      action("Go here", () => this.all.length - 1),
    ];
  }

  /**
   * Shows a place at once, and then moves it onto the nearest road.
   * @type {(at: number, position: Position, name?: string, fit?: Fit) => Promise<void>}
   */
  async #put(at, [lat, lon], name = "", fit = null) {
    const place = { lat, lon, name, pending: true };
    this.#change(this.all.with(at, place));
    const query = new URLSearchParams({ lat, lon });
    // If this fails, so will the trip, which then says why.
    const found = await this.planner.server.json(`map/place?${query}`).catch(() => place);
    if (!this.all.includes(place)) return;
    const [north, east] = [found.lat, found.lon].map((degrees) => Number(degrees.toFixed(6)));
    Object.assign(place, { lat: north, lon: east, name: name || found.name, pending: false });
    if (found.movedM > NOTICED_MOVE_M) {
      this.planner.tell(`The pin has moved ${distance(found.movedM)}, to the nearest road.`);
    }
    this.#change(this.all, fit);
  }

  /** @type {(places: (Place | null)[], fit?: Fit) => void} */
  #change(places, fit = null) {
    this.planner.state.places = places;
    this.show();
    this.planner.moved(fit);
  }
}

/** @type {(latlng: L.LatLng) => Position} */
const positionOf = (latlng) => [clamp(latlng.lat, -90, 90), latlng.wrap().lng];
