// What the server has said about the present state. A question that is superseded is aborted.

// The balanced route is the thriftiest of those that are at most this much slower than the fastest.
const BALANCED_DELAY = 0.1;
// The profile answers the slider at once. The server is asked when that has rested this long.
const REST_MS = 150;

/** @typedef {{path: string, body: object}} Question */

/** The latest answer to one kind of question. */
class Answer {
  /** @type {any} It stays while a question that differs only in its charge is open. */
  value = null;
  /** @type {Refusal | null} */
  refusal = null;
  /** Whether a question is open. */
  busy = false;
  /** @type {Question | null} */
  question = null;
  #wanted = new AbortController();

  /** @type {(server: Server, changed: () => void, read: (json: any) => any) => Answer} */
  constructor(server, changed, read) {
    Object.assign(this, { server, changed, read });
  }

  /**
   * Asks, unless that is the question that was asked last.
   * @param {Question | null} question
   */
  follow(question) {
    const text = (each, left) => JSON.stringify(each, (key, value) => (key === left ? 0 : value));
    if (text(question) === text(this.question)) return;
    const slid = text(question, "charge_kwh") === text(this.question, "charge_kwh");
    this.#wanted.abort();
    this.#wanted = new AbortController();
    Object.assign(this, { question, refusal: null, busy: Boolean(question) });
    if (!slid) this.value = null;
    if (question) this.#ask(question, this.#wanted.signal, slid ? REST_MS : 0);
  }

  /** Forgets a question that was refused, so that it is asked again. */
  reset() {
    if (this.refusal) this.follow(null);
  }

  /** @type {(question: Question, signal: AbortSignal, waitMs: number) => Promise<void>} */
  async #ask({ path, body }, signal, waitMs) {
    await new Promise((resume) => setTimeout(resume, waitMs));
    const outcome = await this.server.json(path, { body, signal }).then(
      (json) => ({ value: this.read(json) }),
      (refusal) => ({ value: null, refusal }),
    );
    if (signal.aborted) return;
    Object.assign(this, outcome, { busy: false });
    this.changed();
  }
}

class Answers {
  /** @type {(server: Server, setup: Record<string, any>, changed: () => void) => Answers} */
  constructor(server, setup, changed) {
    this.setup = setup;
    const withCourse = (json) => ({ ...json, course: readCourses(json)[0] });
    this.profile = new Answer(server, changed, (json) => new Profile(json));
    this.range = new Answer(server, changed, (json) => json);
    /** @type {Record<string, Answer>} */
    this.goals = Object.fromEntries(GOALS.map((g) => [g, new Answer(server, changed, withCourse)]));
    this.all = [this.profile, this.range, ...Object.values(this.goals)];
  }

  /**
   * Asks what the state calls for. The profile comes first, and tells which routes can exist.
   * @param {State} state
   */
  follow(state) {
    const { places, car, charge, range } = state;
    const [origin, ...rest] = places.map((place) => place && { lat: place.lat, lon: place.lon });
    const ready = origin && !places.some((place) => place?.pending);
    const setting = {
      vehicle: { name: car.name, payload_kg: state.payload },
      conditions: { temperature_c: state.temperature, wet: state.wet, avoid: state.avoid },
      origin,
    };
    const trip = { ...setting, via: rest.slice(0, -1).filter(Boolean), destination: rest.at(-1) };
    const ask = (name, body) => ({ path: `map/${name}`, body });
    const charged = { charge_kwh: toKwh(charge) };
    this.profile.follow(ready && trip.destination ? ask("profile", trip) : null);
    const reach = { ...setting, ...charged, round_trip: range === "return" };
    this.range.follow(origin && !places[0].pending && range ? ask("range", reach) : null);

    const profile = this.profile.value;
    const piece = profile?.pieceAt(charge);
    const route = (goal) => (piece ? ask("route", { ...trip, ...charged, ...goal }) : null);
    this.goals.thriftiest.follow(route({}));
    this.goals.fastest.follow(route({ fastest: true }));
    this.goals.balanced.follow(route({ max_delay: BALANCED_DELAY }));

    // Stops are of use if the thriftiest or the fastest route would not keep the buffer.
    const buffer = Math.round(((state.buffer ?? this.setup.usual.buffer) / 100) * car.capacity);
    const needs = piece ? Math.max(piece.first, profile.fastestNeeds ?? 0) : Infinity;
    const stops = profile && profile.failure?.reason !== "no_road" && charge < needs + buffer;
    const terms = { ...trip, ...charged, buffer_kwh: toKwh(buffer) };
    this.goals.plan.follow(stops ? ask("plan", terms) : null);
  }
}
