// ROM=... node rp2040.cjs FLASH: runs harness.c on a bare RP2040, and answers its semihosting calls.

const fs = require("fs");
const { RP2040 } = require("rp2040js");

const [PRINT, CYCLES] = [4, 0x10];
const [rom, flash] = [process.env.ROM, process.argv[2]].map((path) => fs.readFileSync(path));
const chip = new RP2040();
const { core } = chip;
chip.loadBootrom(new Uint32Array(Uint8Array.from(rom).buffer));
chip.flash.set(flash);
core.SP = flash.readUInt32LE(0);
core.PC = flash.readUInt32LE(4) & ~1;

const printed = [];
let running = true;
chip.onBreak = () => {
  const [operation, address] = core.registers;
  if (operation === CYCLES) core.registers[0] = core.cycles;
  else if (operation !== PRINT) running = false;
  else for (let at = address; chip.readUint8(at); at++) printed.push(chip.readUint8(at));
};
while (running) core.executeInstruction();
process.stderr.write(Buffer.from(printed));
