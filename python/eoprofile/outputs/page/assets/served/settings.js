// The form for the car and the conditions.

const MILD_DEGREES = 20;
const NUMBER_FIELDS = ["temperature", "payload", "buffer"];

class Settings {
  #form = byId("settings");

  /** @param {Planner} planner */
  constructor(planner) {
    this.planner = planner;
    const options = planner.setup.cars.map(({ name, description }) => {
      const words = description.replace(/^(\d{4}) (.*)/, "$2 ($1)") || name;
      return html("option", { value: name }, [words]);
    });
    this.#form.elements.car.append(...options);
    this.#form.addEventListener("submit", (event) => event.preventDefault());
    this.#form.addEventListener("change", ({ target }) => target.reportValidity() && this.#read());
  }

  show() {
    const { state, setup } = this.planner;
    const fields = this.#form.elements;
    fields.car.value = state.car.name;
    for (const name of NUMBER_FIELDS) fields[name].value = state[name] ?? "";
    fields.temperature.placeholder = setup.usual.temperature_c ?? MILD_DEGREES;
    fields.payload.placeholder = state.car.payloadKg;
    fields.buffer.placeholder = setup.usual.buffer;
    fields.wet.checked = state.wet;
    for (const box of fields.avoid) box.checked = state.avoid.includes(box.value);
    // What is folded away stays in sight, unless it is the usual.
    const payload = state.payload ?? state.car.payloadKg;
    const chosen = [
      payload && `${payload} kg`,
      state.buffer !== null && `keeps ${state.buffer}%`,
      ...state.avoid.map((kind) => `no ${kind}`),
      state.wet && "wet",
      setup.otherwise,
    ];
    byId("more").textContent = chosen.filter(Boolean).join(" · ");
  }

  #read() {
    const { state, setup } = this.planner;
    const fields = this.#form.elements;
    const car = setup.cars.find(({ name }) => name === fields.car.value);
    // Another car starts as full as the last one.
    state.charge = Math.round((state.charge / state.car.capacity) * car.capacity);
    state.car = car;
    for (const name of NUMBER_FIELDS) {
      const { validity, value, valueAsNumber } = fields[name];
      if (validity.valid) state[name] = value ? valueAsNumber : null;
    }
    state.wet = fields.wet.checked;
    const ticked = [...fields.avoid].filter((box) => box.checked).map((box) => box.value);
    state.avoid = AVOIDABLE.filter((kind) => ticked.includes(kind));
    this.show();
    this.planner.update();
  }
}
