// Requests to the server. Addresses are relative, so the page works under any path.

// After each 503, the page waits so many seconds before it asks again.
const RETRY_SECONDS = [0.5, 1.5, 3];
const KEY_ITEM = `eoprofile key ${location.pathname}`;

/** @typedef {{body?: object, signal?: AbortSignal}} Asked With a body, it is a POST. */

/** A request that got no answer. Its message is a sentence for the user. */
class Refusal extends Error {
  /** @type {(message: string, passing?: boolean) => Refusal} */
  constructor(message, passing = false) {
    super(message);
    /** Whether the same request may succeed later. */
    this.passing = passing;
  }
}

class Server {
  #key = stored(() => sessionStorage.getItem(KEY_ITEM));
  /** @type {Promise<void> | null} While the user is asked for the key. */
  #asking = null;

  /**
   * @param {string} path
   * @param {Asked} [options]
   * @returns {Promise<any>}
   */
  async json(path, options) {
    return (await this.ask(path, options)).json();
  }

  /** @type {(path: string, options?: Asked) => Promise<Response>} */
  async ask(path, { body, signal } = {}) {
    const waits = [...RETRY_SECONDS];
    for (;;) {
      const key = this.#key;
      const headers = key ? { "X-API-Key": key } : {};
      const post = body && { method: "POST", body: JSON.stringify(body) };
      const response = await fetch(path, { headers, signal, ...post }).catch((error) => {
        throw signal?.aborted ? error : new Refusal("The server cannot be reached.", true);
      });
      if (response.ok) return response;
      // A proxy's refusal is no JSON.
      const { code, message } = await response.json().catch(() => ({}));
      if (response.status === 401) {
        if (key === this.#key) await (this.#asking ??= this.#askForKey());
      } else if (response.status !== 503) {
        const words = message ?? `the server answered with status ${response.status}`;
        throw new Refusal(plain(words), response.status >= 500);
      } else if (waits.length) {
        // A query that ran out of time gets one more try, as its car may be ready by then.
        const [seconds] = waits.splice(0, code === "Timeout" ? waits.length : 1);
        await new Promise((resume) => setTimeout(resume, 1000 * seconds));
      } else {
        const slow = "The server took too long over this.";
        throw new Refusal(code === "Timeout" ? slow : "The server is too busy just now.", true);
      }
    }
  }

  #askForKey() {
    const dialog = byId("lock");
    const form = dialog.querySelector("form");
    form.reset();
    say(form.querySelector(".short"), this.#key ? "That key was not accepted." : "");
    dialog.showModal();
    return new Promise((resume) => {
      // Nothing works without the key, so the question stays.
      dialog.onclose = () => this.#asking && !dialog.open && dialog.showModal();
      form.onsubmit = (event) => {
        event.preventDefault();
        this.#key = form.elements.key.value.trim();
        stored(() => sessionStorage.setItem(KEY_ITEM, this.#key));
        this.#asking = null;
        dialog.close();
        resume();
      };
    });
  }
}

/**
 * Uses the tab's storage, which a browser may forbid.
 * @type {<T>(use: () => T) => T | null}
 */
function stored(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

const KEPT_SHEETS = 96;

/**
 * Loads the map's sheets. Beyond the last zoom, tiles are painted from the sheets of that.
 * @type {(server: Server, legend: {zooms: number[]}) => SheetSource}
 */
function sheetsFrom(server, { zooms: [, last] }) {
  const kept = new Map();
  return async ({ x, y, z }, signal) => {
    const beyond = Math.max(z - last, 0);
    const path = `map/tiles/${z - beyond}/${x >> beyond}/${y >> beyond}`;
    const sheet = kept.get(path) ?? readSheet(await server.json(path, { signal }));
    kept.delete(path);
    kept.set(path, sheet);
    if (kept.size > KEPT_SHEETS) kept.delete(kept.keys().next().value);
    return sheet;
  };
}
