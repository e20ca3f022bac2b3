// The page's end of the worker.

const element = (id) => document.getElementById(id);

/** One open file. It shows what it is doing in the page's header. */
class Reader {
  #worker = new Worker(URL.createObjectURL(new Blob([element("worker").textContent], { type: "text/javascript" })));
  #waiting = new Map();
  #tickets = 0;
  #bytesRead = 0;

  constructor() {
    this.#worker.onmessage = ({ data }) => this.#receive(data);
    this.#worker.postMessage({ module: element("module").textContent });
  }

  /** Resolves to a result and its numbers. A failure has the `kind` that meshz gives it. */
  ask(doing, request, sources) {
    const ticket = ++this.#tickets;
    return new Promise((resolve, reject) => {
      this.#waiting.set(ticket, { doing, resolve, reject });
      this.#worker.postMessage({ ticket, request, sources });
      this.#showProgress();
    });
  }

  /** What was waiting for it never goes on. */
  close() {
    this.#worker.onmessage = null;
    this.#worker.terminate();
  }

  #receive(message) {
    this.#bytesRead += message.bytesRead ?? 0;
    const asked = this.#waiting.get(message.ticket);
    this.#waiting.delete(message.ticket);
    if (message.error) asked.reject(Object.assign(new Error(message.error), { kind: message.kind }));
    else asked?.resolve(message);
    this.#showProgress();
  }

  #showProgress() {
    const [oldest] = this.#waiting.values();
    const read = `${(this.#bytesRead / 1e6).toFixed(2)} MB read`;
    element("status").textContent = oldest ? `${oldest.doing}… ${read}` : read;
    element("progress").hidden = !oldest;
  }
}

/** Makes a job that never runs twice at once. However often it is called meanwhile, it then runs once more. */
function coalesced(job) {
  let running = null;
  let isWanted = false;
  const run = async () => {
    try {
      while (isWanted) {
        isWanted = false;
        await job();
      }
    } finally {
      running = null;
    }
  };
  return () => {
    isWanted = true;
    return (running ??= run());
  };
}
