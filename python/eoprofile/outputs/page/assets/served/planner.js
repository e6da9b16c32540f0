// The served page: one state, the server's answers to it, and the parts that show both.

const NOTICE_MS = 5000;
// Browsers limit how often a page may change its address.
const LINK_MS = 200;

/** @typedef {"all" | "hidden" | null} Fit To fit the next trip always, or if out of view. */

class Planner {
  /** @type {State} */
  state;
  /** @type {Fit} */
  #fit = null;
  /** @type {Offer | undefined} */
  #chosen;
  #outline = null;
  #notice = "";
  #timers = {};

  /** @type {(server: Server, setup: Record<string, any>, map: RoadMap) => Planner} */
  constructor(server, setup, map) {
    Object.assign(this, { server, setup, map });
    this.answers = new Answers(server, setup, () => this.update());
    this.places = new Places(this);
    this.settings = new Settings(this);
    this.control = new ChargeControl((charge) => this.set({ charge }));
    this.options = new Options((goal) => this.set({ goal }));
    this.trip = new Trip(map);
    const { trip, control } = this;
    byId("result").before(control.element);
    byId("details").append(
      trip.stops,
      trip.figures,
      control.list.element,
      trip.directions,
      trip.roads,
    );

    this.range = byId("reach").querySelector("select");
    this.range.addEventListener("change", () => {
      this.#fit = this.range.value ? "hidden" : null;
      this.set({ range: this.range.value });
    });
    byId("gpx").addEventListener("click", () => this.#download());
    byId("copy").addEventListener("click", () => this.#copy());
    byId("problem").querySelector("button").onclick = () => {
      for (const answer of this.answers.all) answer.reset();
      this.update();
    };
    map.leaflet.on("moveend", () => this.#later("link", LINK_MS, () => this.#writeLink()));
    addEventListener("hashchange", () => this.restore());
    DARK.addEventListener("change", () => this.update());
  }

  /** Takes the state and the view from the page's address. */
  restore() {
    const [state, view] = readLink(location.hash, this.setup);
    this.state = state;
    this.range.value = state.range;
    this.settings.show();
    this.update();
    const { leaflet } = this.map;
    // The view is set before the pins, which have no elements without one.
    if (view) leaflet.invalidateSize().setView(view.slice(1), view[0], { animate: false });
    else this.map.fit();
    this.#fit = view ? null : "all";
    this.places.show();
  }

  /** @param {Partial<State>} change */
  set(change) {
    Object.assign(this.state, change);
    this.update();
  }

  /**
   * Hears that the places have changed.
   * @param {Fit} fit
   */
  moved(fit) {
    this.#fit = fit;
    this.map.fitted = false;
    const [only, other] = this.state.places.filter(Boolean);
    if (fit && only && !other)
      this.map.leaflet.panInside(this.map.near([only.lat, only.lon]), FIT_OPTIONS);
    this.update();
  }

  /**
   * Says something on the map for a while.
   * @param {string} words
   */
  tell(words) {
    this.#notice = words;
    this.#showStatus();
    this.#later("notice", NOTICE_MS, () => {
      this.#notice = "";
      this.#showStatus();
    });
  }

  /** Asks what has to be asked, and shows all that is known. */
  update() {
    const { state, answers, control } = this;
    answers.follow(state);
    const profile = answers.profile.value;
    const offers = offersOf(answers, state.charge);
    const usable = (goal) => offers.find((offer) => offer.goal === goal && offer.drive);
    const chosen = (this.#chosen = usable(state.goal) ?? usable("thriftiest") ?? usable("plan"));

    byId("along").hidden = !(state.places[0] && state.places.at(-1));
    control.load(state.car.capacity, profile, this.#withoutProfile());
    control.show(state.charge);
    control.list.element.hidden = !profile?.courses[1];
    this.options.show(offers, chosen);
    const ways = this.#ways(offers);
    const busy = answers.all.some((answer) => answer.busy);
    this.trip.show(
      chosen?.drive ?? null,
      ways.map((way) => way.course),
      busy ? "" : "No route",
    );
    byId("details").hidden = byId("gpx").hidden = !chosen;
    byId("result").setAttribute("aria-busy", `${busy}`);
    this.#showTroubles();
    this.#showStatus();
    this.#showMap(ways, busy);
    this.#later("link", LINK_MS, () => this.#writeLink());
  }

  /** What stands in for the chart of the profile. */
  #withoutProfile() {
    const { value, busy } = this.answers.profile;
    if (value?.failure?.reason === "no_road") return "No road leads there";
    if (value) return "Even a full battery needs a stop on this trip";
    return busy ? "Searching…" : "A trip shows its best route for every charge here";
  }

  /**
   * The offers, and then the routes that are best at other charges; each way once.
   * @type {(offers: Offer[]) => Way[]}
   */
  #ways(offers) {
    const profile = this.answers.profile.value;
    const sign = (label) => (label >= 0 && profile.courses[1] ? profile.letter(label) : undefined);
    const ways = [];
    const drawn = [];
    for (const offer of [this.#chosen, ...offers.toReversed()]) {
      if (!offer?.drive || drawn.some((other) => sameWay(offer, other))) continue;
      drawn.push(offer);
      const {
        drive: { course, colour },
        goal,
        label,
      } = offer;
      const chosen = offer === this.#chosen;
      ways.push({ course, colour, chosen, sign: sign(label), choose: () => this.set({ goal }) });
    }
    profile?.pieces.forEach((piece) => {
      const { label } = piece;
      const course = profile.courses[label];
      if (drawn.some((o) => o.label === label) || ways.some((way) => way.course === course)) return;
      const choose = () =>
        this.set({ goal: "thriftiest", charge: within(piece, profile.capacity) });
      ways.push({
        course,
        colour: profile.colour(label),
        chosen: false,
        sign: sign(label),
        choose,
      });
    });
    return ways;
  }

  /** @type {(ways: Way[], busy: boolean) => void} */
  #showMap(ways, busy) {
    const { map, answers } = this;
    map.showRoutes(ways);
    const outline = answers.range.value?.outline ?? null;
    if (outline !== this.#outline) map.showRange((this.#outline = outline) ?? []);
    if (!this.#fit || !(answers.profile.value || outline)) return;
    if (this.#fit === "all" || !map.leaflet.getBounds().contains(map.bounds)) map.fit();
    if (busy) return;
    // On a phone, the answer lies below the form.
    if (this.#chosen && matchMedia("(max-width: 759px)").matches)
      byId("warnings").scrollIntoView({ block: "nearest" });
    this.#fit = null;
  }

  #showTroubles() {
    const { profile, range, goals, all } = this.answers;
    // If a search for time outgrows the server's limit, only its own card says so.
    const own = (answer) => [goals.fastest, goals.balanced].includes(answer);
    showProblem(all.find((each) => each.refusal && (each.refusal.passing || !own(each)))?.refusal);
    const failure = this.#chosen
      ? null
      : (goals.plan.question ? goals.plan : profile).value?.failure;
    say(byId("impossible"), failure ? plain(failure.message) : "");
    const about = [this.#chosen?.answer.value ?? profile.value, range.value];
    showWarnings(
      byId("warnings"),
      about.flatMap((value) => value?.warnings ?? []),
    );
  }

  #showStatus() {
    const { places } = this.state;
    const missing = places.indexOf(null);
    const { profile, range } = this.answers;
    const verb = matchMedia("(pointer: coarse)").matches ? "Tap" : "Click";
    const title = missing >= 0 && role(missing, places.length).title.toLowerCase();
    const hint = title && `${verb} the map to set ${title.startsWith("via") ? "" : "the "}${title}`;
    const work = (profile.busy && "Finding routes…") || (range.busy && "Finding the range…");
    say(byId("status"), this.#notice || work || hint || "");
  }

  #writeLink() {
    history.replaceState(null, "", writeLink(this.state, this.map, this.setup));
  }

  async #copy() {
    this.#writeLink();
    try {
      await navigator.clipboard.writeText(location.href);
      this.tell("The link is copied.");
    } catch {
      // There is no clipboard on plain HTTP.
      this.tell("Copy the link from the address bar: it restores this view.");
    }
  }

  async #download() {
    const { goal, answer } = this.#chosen;
    const { path, body } = answer.question;
    try {
      const file = await (await this.server.ask(`${path}?gpx=true`, { body })).blob();
      const href = URL.createObjectURL(file);
      html("a", { href, download: `${goal}.gpx` }).click();
      setTimeout(() => URL.revokeObjectURL(href), NOTICE_MS);
    } catch (refusal) {
      this.tell(refusal.message);
    }
  }

  /**
   * Does something after a while, unless the same is asked for again before.
   * @type {(name: string, ms: number, work: () => void) => void}
   */
  #later(name, ms, work) {
    clearTimeout(this.#timers[name]);
    this.#timers[name] = setTimeout(work, ms);
  }
}

/** @param {Refusal | undefined} refusal */
function showProblem(refusal) {
  const [words, again] = byId("problem").children;
  const isNew = refusal && byId("problem").hidden;
  byId("problem").hidden = !refusal;
  say(words, refusal?.message ?? "");
  again.hidden = !refusal?.passing;
  if (isNew) byId("problem").scrollIntoView({ block: "nearest" });
}
