// Runs cmd/viewer, so that decoding never holds up the page. The first message brings the module.

async function start(base64) {
  const zipped = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const unzipped = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  const go = new Go();
  const { instance } = await WebAssembly.instantiate(await new Response(unzipped).arrayBuffer(), go.importObject);
  go.run(instance);
}

/** Sets what the module reads. Each source is a File or a URL, with its name. */
function use({ file, mesh }) {
  const opened = ({ place, name }) => Object.assign(sourceOf(place), { name });
  const neighbours = new Map();
  self.meshzFile = opened(file);
  self.meshzMesh = mesh && opened(mesh);
  if (typeof file.place !== "string") return;
  self.meshzBeside = (relative) => {
    if (!neighbours.has(relative)) neighbours.set(relative, neighbourOf(file.place, relative));
    return neighbours.get(relative);
  };
}

function answer({ request, sources }) {
  if (sources) use(sources);
  const reply = meshzAnswer(JSON.stringify(request));
  if (!reply) throw new Error("the reader has stopped, most likely for want of memory; use meshz itself on this file");
  return { ...JSON.parse(reply[0]), numbers: reply[1].buffer };
}

let started;

onmessage = async ({ data }) => {
  if (data.module) {
    started = start(data.module);
    return;
  }
  try {
    await started;
    const reply = answer(data);
    postMessage({ ticket: data.ticket, ...reply }, [reply.numbers]);
  } catch (error) {
    postMessage({ ticket: data.ticket, error: error.message });
  }
};
