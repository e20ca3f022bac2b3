// The places that the worker reads from. Each read waits for its bytes, which only a worker may do.

const PAGE_BYTES = 32 << 10;
const MOST_PAGES = 512;

/** A file's structure is in many small pieces, so those are read by whole pages. */
class Source {
  size = 0;
  #pages = new Map();

  /** Returns the bytes, or the text of a failure, since Go cannot catch an exception. */
  read(at, size) {
    try {
      return size > PAGE_BYTES ? this.#counted(at, size) : this.#fromPages(at, size);
    } catch (error) {
      return error.message;
    }
  }

  #fromPages(at, size) {
    const bytes = new Uint8Array(size);
    for (let done = 0; done < size; ) {
      const within = (at + done) % PAGE_BYTES;
      const piece = this.#page(at + done - within).subarray(within, within + size - done);
      bytes.set(piece, done);
      done += piece.length;
    }
    return bytes;
  }

  #page(start) {
    if (!this.#pages.has(start)) {
      if (this.#pages.size === MOST_PAGES) this.#pages.clear();
      this.#pages.set(start, this.#counted(start, Math.min(PAGE_BYTES, this.size - start)));
    }
    return this.#pages.get(start);
  }

  #counted(at, size) {
    const bytes = this.fetch(at, size);
    if (bytes.length !== size) throw new Error(`it gave ${bytes.length} bytes for ${size}; open it again`);
    postMessage({ bytesRead: size });
    return bytes;
  }
}

class LocalFile extends Source {
  constructor(file) {
    super();
    this.file = file;
    this.size = file.size;
  }

  fetch(at, size) {
    try {
      return new Uint8Array(new FileReaderSync().readAsArrayBuffer(this.file.slice(at, at + size)));
    } catch {
      throw new Error("it can no longer be read, and may have changed; open it again");
    }
  }
}

class RemoteFile extends Source {
  constructor(url) {
    super();
    this.url = url;
    const first = this.#ask("GET", "bytes=0-0");
    this.version = versionOf(first);
    if (first.status === 200) {
      this.whole = new Uint8Array(first.response); // this server knows no ranges
      this.size = this.whole.length;
    } else {
      // Another site's server may hide the range from us, but never the length.
      const stated = first.getAllResponseHeaders().match(/^content-range:.*\/(\d+)/im);
      this.size = Number(stated ? stated[1] : this.#ask("HEAD").getResponseHeader("Content-Length"));
    }
  }

  fetch(at, size) {
    if (this.whole) return this.whole.subarray(at, at + size);
    const reply = this.#ask("GET", `bytes=${at}-${at + size - 1}`);
    if (versionOf(reply) !== this.version) throw new Error("it has changed since it was opened; open it again");
    return new Uint8Array(reply.response);
  }

  #ask(method, range) {
    const request = new XMLHttpRequest();
    request.open(method, this.url, false);
    request.responseType = "arraybuffer";
    if (range) request.setRequestHeader("Range", range);
    try {
      request.send();
    } catch {
      throw new Error("its server cannot be reached, or does not let other sites' pages read it (CORS)");
    }
    if (request.status !== 200 && request.status !== 206) {
      throw new Error(`its server answered ${request.status} ${request.statusText}; check the address`);
    }
    return request;
  }
}

function versionOf(reply) {
  return String(reply.getAllResponseHeaders().match(/^(etag|last-modified):.*$/gim));
}

/** Takes a File or a URL. */
function sourceOf(given) {
  return typeof given === "string" ? new RemoteFile(given) : new LocalFile(given);
}

/** Returns the file at a relative path from a URL, or null. No link can lead to another server. */
function neighbourOf(url, relative) {
  const other = new URL(relative.split("/").map(encodeURIComponent).join("/"), url);
  try {
    return other.origin === new URL(url).origin ? new RemoteFile(other.href) : null;
  } catch {
    return null;
  }
}
