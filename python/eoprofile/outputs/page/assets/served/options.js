// The routes on offer, side by side.

const GOAL_TITLES = {
  fastest: "Fastest",
  balanced: "Balanced",
  thriftiest: "Thriftiest",
  plan: "With charging",
};
const GOAL_HINTS = {
  fastest: "The quickest route that the battery allows",
  balanced: `The thriftiest route that is at most ${100 * BALANCED_DELAY}% slower than the fastest`,
  thriftiest: "The route that takes the least energy",
  plan: "The quickest trip with stops for charging",
};
// The least differences that a driver notices.
const NOTICED = { charge: 50_000, seconds: 30 };

/**
 * @typedef {object} Offer
 * @property {string} goal
 * @property {Answer} answer
 * @property {Drive | null} drive
 * @property {number} label Its course's label in the profile, or -1.
 */

/**
 * What can be offered from a charge. While the server's answers for that charge are not here yet,
 * the profile gives the thriftiest route, and the other routes are driven from the new charge.
 * @type {(answers: Answers, charge: number) => Offer[]}
 */
function offersOf(answers, charge) {
  const profile = answers.profile.value;
  const offers = [];
  for (const goal of GOALS) {
    const answer = answers.goals[goal];
    if (!answer.question) continue;
    let course = answer.value?.course;
    const best = goal === "thriftiest" ? profile.pieceAt(charge).label : null;
    if (best !== null && (answer.busy || !course)) course = profile.courses[best];
    const plan = goal === "plan";
    // Beside routes that need no stop, only a plan with stops is news.
    if (plan && !course?.stops.length && (offers.length || !(course || answer.busy))) continue;
    const charges = course?.charges(plan ? course.start : charge);
    const label = best ?? profile.courses.findIndex(({ key }) => !plan && key === course?.key);
    offers.push({ goal, answer, label, drive: charges ? { course, charges } : null });
  }
  // One way has one colour, whatever it is offered as.
  for (const offer of offers) {
    const twins = offers.filter((other) => sameWay(offer, other));
    const first = twins.findLast(({ label }) => label >= 0) ?? twins[0];
    if (!offer.drive) continue;
    offer.drive.colour = first.label >= 0 ? profile.colour(first.label) : themeColour(first.goal);
  }
  return offers;
}

/** @type {(one: Offer, other: Offer) => boolean} */
const sameWay = ({ drive: one }, { drive: other }) =>
  Boolean(one && other) &&
  one.course.key === other.course.key &&
  one.course.stops.length === other.course.stops.length;

class Options {
  /** @param {(goal: string) => void} choose */
  constructor(choose) {
    this.cards = GOALS.map((goal) =>
      button({ id: goal, title: GOAL_HINTS[goal], hidden: "" }, [], () => choose(goal)),
    );
    byId("options").append(...this.cards);
  }

  /** @type {(offers: Offer[], chosen: Offer | undefined) => void} */
  show(offers, chosen) {
    for (const card of this.cards) {
      const offer = offers.find(({ goal }) => goal === card.id);
      card.hidden = !offer;
      if (!offer) continue;
      card.setAttribute("aria-pressed", `${offer === chosen}`);
      card.setAttribute("aria-busy", `${offer.answer.busy && offer.goal !== "thriftiest"}`);
      card.style.setProperty("--colour", offer.drive?.colour ?? "var(--rule)");
      const lines = cardLines(offer).map((line) => html("span", {}, [line, " "]));
      const warning = html("i", { role: "img", "aria-label": "has warnings" }, ["!"]);
      const title = [
        GOAL_TITLES[offer.goal],
        " ",
        offer.answer.value?.warnings.length ? warning : "",
      ];
      card.replaceChildren(html("b", {}, title), ...lines);
    }
    byId("comparison").textContent = comparison(offers);
  }
}

/** @type {(offer: Offer) => Child[]} */
function cardLines({ goal, answer, drive }) {
  if (!drive) return [answer.busy ? "Searching…" : "The search gave up"];
  const { course, charges } = drive;
  const energy = kwh(toKwh(course.energy(charges)), 2);
  const time = html("strong", {}, [duration(course.durationS + course.stoppedS)]);
  const arrival = `arrives ${percent(charges.at(-1), course.capacity)}`;
  const stops = `with ${duration(course.stoppedS)} at ${count(course.stops.length, "stop")},`;
  if (goal === "plan") return [time, stops, arrival];
  return [time, energy, arrival, distance(course.distanceM)];
}

/**
 * How the routes differ, or that they do not.
 * @type {(offers: Offer[]) => string}
 */
function comparison(offers) {
  const [fastest, balanced, thriftiest, plan] = GOALS.map((g) => offers.find((o) => o.goal === g));
  const sentences = [];
  if (fastest?.drive && sameWay(fastest, thriftiest)) {
    sentences.push("All three are the same route: the fastest is also the thriftiest.");
  } else if (fastest?.drive) {
    const [quick, slow] = [fastest.drive, thriftiest.drive];
    const saved = slow.charges.at(-1) - quick.charges.at(-1);
    const share = percent(saved, slow.course.capacity);
    const amount = `${kwh(toKwh(saved), 2)} (${share} of the battery)`;
    const saves = saved < slow.course.capacity / 200 ? "next to nothing" : amount;
    const delayS = Math.max(slow.course.durationS - quick.course.durationS, 0);
    const twin = [fastest, thriftiest].find((offer) => sameWay(offer, balanced));
    if (saved < NOTICED.charge && delayS < NOTICED.seconds) {
      sentences.push("All three are practically the same.");
    } else {
      sentences.push(`The thriftiest saves ${saves} and takes ${duration(delayS)} longer.`);
      if (twin) sentences.push(`The balanced route is the same as the ${twin.goal}.`);
    }
  }
  const { buffer, capacity, lowestWithoutStops } = plan?.answer.value ?? {};
  if (lowestWithoutStops != null) {
    sentences.push(`Charging only serves to keep ${percent(buffer, capacity)} in the battery.`);
  }
  return sentences.join(" ");
}
