// The starting charge: a slider under the chart of the profile, which shares its axis.

// The width of the slider's thumb in page.css. Its middle stops half of that from each end.
const THUMB_PIXELS = 24;

class ChargeControl {
  /** @type {Profile | null} */
  #profile = null;
  #capacity = 1;
  #blank = "";
  /** In mWh, like every charge here. */
  charge = 0;

  /** @param {(charge: number) => void} changed Hears of each charge that the user sets. */
  constructor(changed) {
    this.changed = changed;
    const number = { type: "number", min: 0, step: "any", inputmode: "decimal" };
    this.slider = html("input", { id: "slider", type: "range", min: 0, step: "any" });
    this.share = html("input", { id: "share", ...number, max: 100 });
    this.share.setAttribute("aria-label", "Starting charge in percent");
    this.field = html("input", { id: "charge", ...number, "aria-label": "Starting charge in kWh" });
    this.verdict = html("p", { id: "verdict", "aria-live": "polite" });
    this.chart = new Chart("energy-chart", "Least energy for the trip from each charge, kWh", 124);
    this.chart.element.classList.add("choosable");
    this.list = new RouteList("Best route by starting charge");

    const label = html("label", { for: "slider" }, ["Starting charge"]);
    const heading = html("div", { class: "charge" }, [label, this.share, "%", this.field, "kWh"]);
    const parts = [heading, this.chart.element, this.slider, this.verdict];
    this.element = html("div", { id: "battery" }, parts);
    this.#listen();
  }

  /**
   * Takes a battery and its profile, or else the words that stand in for the chart.
   * @type {(capacity: number, profile: Profile | null, blank?: string) => void}
   */
  load(capacity, profile, blank = "") {
    this.#capacity = capacity;
    this.#blank = blank;
    this.slider.max = this.field.max = `${toKwh(capacity)}`;
    if (profile === this.#profile) return;
    this.#profile = profile;
    const pieces = profile?.pieces ?? [];
    this.list.load(
      pieces.map((piece) => this.#row(piece)),
      (row) => {
        this.#set(within(pieces[row], capacity));
      },
    );
  }

  /** @param {number} charge */
  show(charge) {
    this.charge = charge;
    const [profile, capacity] = [this.#profile, this.#capacity];
    const piece = profile?.pieceAt(charge);
    this.slider.value = `${toKwh(charge)}`;
    if (this.typing !== this.field) this.field.value = `${toKwh(charge)}`;
    if (this.typing !== this.share) this.share.value = `${+((100 * charge) / capacity).toFixed(1)}`;
    const words = `${percent(charge, capacity)}, ${kwh(toKwh(charge), 1)}`;
    this.slider.setAttribute("aria-valuetext", words);
    this.slider.style.setProperty("--track", this.#track());
    this.list.show(profile?.pieces.indexOf(piece) ?? -1);
    say(this.verdict, profile?.pieces.length ? this.#verdict(piece) : "");
    this.verdict.classList.toggle("short", !piece);
    if (profile?.pieces.length) this.chart.show(() => this.#paint(piece));
    else this.chart.say(this.#blank);
  }

  /** @param {number} charge */
  #set(charge) {
    this.changed(clamp(charge, 0, this.#capacity));
  }

  #listen() {
    const { slider, field, share } = this;
    const ofPercent = (value) => Math.round((value / 100) * this.#capacity);
    // A pointer is no finer than a pixel, so it chooses whole percents.
    const point = (value) => this.#set(ofPercent(Math.round(value)));
    slider.addEventListener("input", () => {
      if (slider.matches(":active")) point((100 * slider.valueAsNumber) / Number(slider.max));
      else this.#set(toMwh(slider.valueAsNumber));
    });
    this.chart.follow((x, event) => event.buttons === 1 && this.#profile?.pieces[0] && point(x));
    for (const [input, read] of [
      [field, toMwh],
      [share, ofPercent],
    ]) {
      input.addEventListener("input", () => {
        this.typing = input;
        if (input.value) this.#set(read(input.valueAsNumber));
      });
      for (const type of ["change", "blur"]) {
        input.addEventListener(type, () => {
          this.typing = null;
          this.show(this.charge);
        });
      }
    }
  }

  /** @param {Piece | undefined} piece */
  #verdict(piece) {
    const { least, courses, capacity } = this.#profile;
    const needs = `needs at least ${percentUp(least, capacity)}% (${roundedUp(least)} kWh)`;
    if (!piece) return `Too little to get there without a stop: the trip ${needs}.`;
    const best = courses[1]
      ? `Route ${this.#profile.letter(piece.label)} is the thriftiest from this charge.`
      : "One route is the thriftiest from any charge.";
    return least ? `${best} The trip ${needs}.` : best;
  }

  /** @type {(piece: Piece) => Row} */
  #row({ label, first, last }) {
    const profile = this.#profile;
    const course = profile.courses[label];
    const ends = [first, Math.min(last + 1, profile.capacity)];
    const narrow = roundedUp(ends[0]) === roundedUp(ends[1]);
    const span = (words) => [...new Set(ends.map(words))].join(" to ");
    const parts = [
      `${span((at) => percentUp(at, profile.capacity))}%`,
      `${span((at) => (narrow ? fixed(toKwh(at), 6) : roundedUp(at)))} kWh`,
    ];
    const more = [];
    if (course.distanceM !== null) more.push(distance(course.distanceM));
    if (course.durationS !== null) more.push(duration(course.durationS));
    const detail = [...facts(more), ...via(course, more.length ? " · " : "")];
    return { colour: () => profile.colour(label), sign: profile.letter(label), parts, detail };
  }

  /** The slider's track, in the colour of the best route at each charge. */
  #track() {
    const place = (charge) =>
      `calc(${THUMB_PIXELS / 2}px + (100% - ${THUMB_PIXELS}px) * ${charge / this.#capacity})`;
    const profile = this.#profile;
    const bands = profile?.pieces.map((p) => `${profile.colour(p.label)} 0 ${place(p.last)}`) ?? [];
    if (!bands.length) bands.push(`var(--faint) 0 ${place(this.charge)}`, "var(--rule) 0");
    else if (profile.least) bands.unshift(`var(--rule) 0 ${place(profile.least)}`);
    return `linear-gradient(to right, ${bands.join(", ")})`;
  }

  /** @param {Piece | undefined} current */
  #paint(current) {
    const [profile, { chart, charge }] = [this.#profile, this];
    const x = (at) => (100 * at) / profile.capacity;
    const y = (piece, at) => toKwh(profile.energy(piece, at));
    const energies = profile.pieces.map((piece) => profile.corners(piece).map((c) => y(piece, c)));
    chart.axes([0, 100], padded(energies.flat(), 0.5), "%");
    chart.shade(x(profile.least), "too little");
    chart.upright(x(charge));
    profile.pieces.forEach((piece, at) => {
      const colour = profile.colour(piece.label);
      chart.line(profile.corners(piece).map(x), energies[at], colour);
      chart.dot(x(piece.first), energies[at][0], { class: "dot", r: 4, fill: colour });
    });
    const named = profile.courses[1] ? [current ?? [], profile.pieces].flat() : [];
    for (const piece of named) {
      const middle = (piece.first + piece.last) / 2;
      chart.name(x(middle), y(piece, middle), profile.letter(piece.label));
    }
    if (current) chart.dot(x(charge), y(current, charge), { class: "cursor", r: 6 });
  }
}

/**
 * A route in a list: its colour and sign, its facts, and a second line.
 * @typedef {{colour: () => string, sign: string, parts: string[], detail: Child[]}} Row
 */

/** Buttons that each choose a route. */
class RouteList {
  /** @type {Row[]} */
  #rows = [];
  #list = html("div", { id: "routes" });

  /** @param {string} title */
  constructor(title) {
    this.element = html("div", {}, [html("h2", {}, [title]), this.#list]);
  }

  /** @type {(rows: Row[], choose: (row: number) => void) => void} */
  load(rows, choose) {
    this.#rows = rows;
    const buttons = rows.map(({ sign, parts, detail }, row) => {
      const badge = html("span", { class: "badge" }, [sign]);
      const text = html("span", {}, [...facts(parts), html("small", {}, detail)]);
      return button({}, [badge, text], () => choose(row));
    });
    this.#list.replaceChildren(...buttons);
  }

  /** @param {number} chosen The row, or -1. */
  show(chosen) {
    const list = this.#list;
    [...list.children].forEach((each, row) => {
      each.setAttribute("aria-pressed", `${row === chosen}`);
      each.style.setProperty("--colour", this.#rows[row].colour());
    });
    if (chosen < 0) return;
    // scrollIntoView would also move the page, and with it the slider under the user's finger.
    const { offsetTop: top, offsetHeight: height } = list.children[chosen];
    list.scrollTop = clamp(list.scrollTop, top + height - list.clientHeight, top);
  }
}

/** @type {(course: Course, before?: string) => Child[]} */
const via = (course, before = "") =>
  course.via.length ? [`${before}via `, ...names(course.via)] : [];
