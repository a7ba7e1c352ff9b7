// CHIP=rp2040 node serve.cjs FLASH [UNIX_S]: runs the board for board.py, which sends a line of JSON
// for each step and gets one back. Bytes travel as Latin-1 text. It ends when its input does. With
// UNIX_S the board has a DS3231.

const fs = require("fs");
const readline = require("readline");
const { Board } = require("./board.cjs");
const { Ds3231 } = require("./ds3231.cjs");

const [flashPath, unixS] = process.argv.slice(2);
const counts = { cycles: 0, erases: 0, overruns: 0 };
const clock = unixS === undefined ? null : new Ds3231(Number(unixS));
let board = new Board(fs.readFileSync(flashPath), "power", counts, clock);
let off = false; // `board` is then as the power left it

const bytes = (text) => Buffer.from(text, "latin1");
const drained = (queue) => Buffer.from(queue.splice(0)).toString("latin1");

function restart(reason) {
  const { image, scratch } = board;
  board = new Board(image, reason, counts, clock);
  if (reason !== "power") board.scratch.set(scratch);
  return reason;
}

function run({ ms, usb, typed, wires, bauds, silenced, volts }) {
  board.host.update(usb, bytes(typed));
  board.setVolts(volts);
  bauds.forEach((baud, number) => (board.uarts[number].farBaud = baud));
  silenced.forEach((number) => board.uarts[number].cutWire());
  board.uarts.forEach((uart, number) => uart.receive(bytes(wires[number])));
  const reply = { ms: board.run(ms), console: drained(board.host.heard) };
  clock?.catchUp();
  reply.sent = board.uarts.map((uart) => [uart.sendingMs, uart.tx.length ? "" : drained(uart.sent)]);
  return { ...reply, reset: board.reset && restart(board.reset) };
}

function step(request) {
  let reply = { ms: 0, console: "", sent: [], reset: null };
  if (clock) clock.running = request.clock_running;
  if (!request.powered) reply.ms = clock?.pass(request.ms, true) ?? request.ms;
  else if (off) reply.reset = restart("power");
  else reply = run(request);
  off = !request.powered;
  return {
    ...reply,
    ...counts,
    connected: !off && board.host.connected,
    writing: !off && board.flash.busy,
    resting: off || board.asleep,
    pins: off ? [] : [...board.high],
    alarm: clock?.asserted ?? false,
    clears: clock?.clears ?? 0,
  };
}

function answer(request) {
  if (request.dump) return Buffer.from(board.image).toString("base64");
  if (request.jam) return (clock.bitsToSend = 8);
  if (!("clock_s" in request)) return step(request);
  if (clock && request.clock_s !== null) clock.ms = 1000 * request.clock_s;
  return clock && clock.ms / 1000;
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  process.stdout.write(JSON.stringify(answer(JSON.parse(line))) + "\n");
});
