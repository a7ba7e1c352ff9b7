// The board's Winbond W25Q flash chip. The boot ROM's own routines drive it, a byte at a time.

const QUAD_ENABLED = 0x02; // all that the start-up code asks of the chip
const PROGRAM = 0x02;
const ERASE_BYTES = { 0x20: 4096, 0xd8: 65536 };
const PROGRAM_NS = 0.4e6; // the datasheet's typical times
const ERASE_NS = 45e6;

class Flash {
  // The core only polls the chip meanwhile, with interrupts off, so it need not be emulated.
  busy = false;
  command = null; // the bytes sent so far, while the chip is selected

  constructor(chip, counts) {
    Object.assign(this, { memory: chip.flash, clock: chip.clock, counts });
  }

  select(selected) {
    if (selected) {
      this.command ??= [];
    } else if (this.command) {
      this.obey(this.command);
      this.command = null;
    }
  }

  // Take a byte, and return the one that the chip sends meanwhile.
  exchange(byte) {
    this.command?.push(byte);
    return this.command ? 0 : QUAD_ENABLED;
  }

  obey([code, high, middle, low, ...data]) {
    const { memory } = this;
    const address = (high << 16) | (middle << 8) | low;
    if (code === PROGRAM) {
      this.work(data.length, PROGRAM_NS, (at) => (memory[address + at] &= data[at]));
    } else if (code in ERASE_BYTES) {
      this.counts.erases++;
      this.work(ERASE_BYTES[code], ERASE_NS, (at) => (memory[address + at] = 0xff));
    }
  }

  // Half is done at once and half at the end, so that a power cut between leaves it torn.
  work(length, nanos, change) {
    let at = 0;
    while (at < length / 2) change(at++);
    this.busy = true;
    const finish = () => {
      while (at < length) change(at++);
      this.busy = false;
    };
    this.clock.createAlarm(finish).schedule(nanos);
  }
}

module.exports = { Flash };
