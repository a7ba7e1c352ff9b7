// node webassembly.cjs RUNTIME FOLDER...: MicroPython, with each folder's source in /lib. It runs the
// program in each line of JSON that it reads, and answers with [output, error].

const fs = require("fs");
const path = require("path");
const readline = require("readline");

const HEAP_BYTES = 8 << 20;
const [runtime, ...folders] = process.argv.slice(2);

function copy(files, source, target) {
  files.mkdirTree(target);
  for (const entry of fs.readdirSync(source, { withFileTypes: true })) {
    const [from, to] = [path.join(source, entry.name), `${target}/${entry.name}`];
    if (entry.isDirectory()) copy(files, from, to);
    else if (entry.name.endsWith(".py")) files.writeFile(to, fs.readFileSync(from));
  }
}

async function serve() {
  // First, because Node 20 can deadlock if it has nothing to wait on while it compiles WebAssembly.
  const lines = readline.createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  const { loadMicroPython } = await import(runtime);
  const printed = [];
  const python = await loadMicroPython({ heapsize: HEAP_BYTES, stdout: (line) => printed.push(`${line}\n`) });
  for (const folder of folders) copy(python.FS, folder, `/lib/${path.basename(folder)}`);
  for await (const line of lines) {
    let error = "";
    try {
      python.runPython(JSON.parse(line));
    } catch (raised) {
      error = raised.message;
    }
    console.log(JSON.stringify([printed.splice(0).join(""), error]));
  }
}

serve();
