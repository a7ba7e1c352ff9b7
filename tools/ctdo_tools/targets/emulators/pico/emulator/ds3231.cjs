// A DS3231 clock with its backup battery, so it outlasts the board. It has no alarm 2.

const { answerScans } = require("./i2c_lines.cjs");
const { GPIOPinState } = require("./library.cjs");

const ADDRESS = 0x68;
const [SDA, SCL, I2C_FUNCTION] = [8, 9, 3];
const REGISTERS = 0x13;
const TIME_BYTES = 7;
const ALARM = 0x07;
const CONTROL = 0x0e;
const STATUS = 0x0f;
const TEMPERATURE = 0x11;

const [EOSC, INTCN, A1IE] = [0x80, 0x04, 0x01];
const [OSF, EN32KHZ, A1F] = [0x80, 0x08, 0x01];
const [TWELVE_HOUR, PM, CENTURY, IGNORED, BY_WEEKDAY] = [0x40, 0x20, 0x80, 0x80, 0x40];
const YEAR_2000_MS = Date.UTC(2000, 0, 1);
const DAY_MS = 86400e3;

const bcd = (number) => (Math.floor(number / 10) << 4) | number % 10;
const decimal = (byte) => 10 * (byte >> 4) + (byte & 15);

function hourOf(byte) {
  if (!(byte & TWELVE_HOUR)) return decimal(byte & 0x3f);
  return (decimal(byte & 0x1f) % 12) + (byte & PM ? 12 : 0);
}

class Ds3231 {
  registers = new Uint8Array(REGISTERS);
  pointer = 0;
  running = true;
  twelveHour = false;
  weekdayShift = 5; // a new one calls 1 January 2000 day 1
  bitsToSend = 0; // of a read that was cut short. It holds SDA until SCL has clocked them out
  clears = 0; // how often the firmware has written 0 to A1F

  // With a time of 0 it is new from the factory.
  constructor(unixS) {
    this.ms = unixS ? 1000 * unixS : YEAR_2000_MS;
    this.registers[CONTROL] = 0x1c;
    this.registers[STATUS] = EN32KHZ | (unixS ? 0 : OSF);
    this.registers[TEMPERATURE] = 25;
  }

  get asserted() {
    const enabled = (this.registers[CONTROL] & (INTCN | A1IE)) === (INTCN | A1IE);
    return enabled && Boolean(this.registers[STATUS] & A1F);
  }

  get time() {
    const date = new Date(Math.floor(this.ms));
    const [hour, years] = [date.getUTCHours(), date.getUTCFullYear() - 2000];
    return [
      bcd(date.getUTCSeconds()),
      bcd(date.getUTCMinutes()),
      this.twelveHour ? TWELVE_HOUR | (hour < 12 ? 0 : PM) | bcd(hour % 12 || 12) : bcd(hour),
      ((Math.floor(this.ms / DAY_MS) + this.weekdayShift) % 7) + 1,
      bcd(date.getUTCDate()),
      bcd(date.getUTCMonth() + 1) | (years < 100 ? 0 : CENTURY),
      bcd(years % 100),
    ];
  }

  set time([second, minute, hour, weekday, day, month, year]) {
    const fullYear = (month & CENTURY ? 2100 : 2000) + decimal(year);
    const midnight = Date.UTC(fullYear, decimal(month & 0x1f) - 1, decimal(day));
    const seconds = 3600 * hourOf(hour) + 60 * decimal(minute) + decimal(second);
    this.ms = midnight + 1000 * seconds + (this.ms % 1000);
    this.twelveHour = Boolean(hour & TWELVE_HOUR);
    this.weekdayShift = (weekday + 6 - ((midnight / DAY_MS) % 7)) % 7;
  }

  get matches() {
    const [second, minute, hour, weekday, day] = this.time;
    const alarm = this.registers.subarray(ALARM, ALARM + 4);
    const now = [second, minute, hour, alarm[3] & BY_WEEKDAY ? BY_WEEKDAY | weekday : day];
    return alarm.every((byte, field) => byte & IGNORED || byte === now[field]);
  }

  // Let `ms` go by, or on battery only until the pin is asserted. Returns the time taken.
  pass(ms, onBattery = false) {
    if (!this.running || (onBattery && this.registers[CONTROL] & EOSC)) {
      this.registers[STATUS] |= OSF;
      return ms;
    }
    const [start, asserted] = [this.ms, this.asserted];
    for (let tick = 1000 * (Math.floor(start / 1000) + 1); tick <= start + ms; tick += 1000) {
      this.ms = tick;
      if (this.matches) this.registers[STATUS] |= A1F;
      if (onBattery && this.asserted && !asserted) return tick - start;
    }
    this.ms = start + ms;
    return ms;
  }

  // Keep up with the board's time, which starts from 0 at each reset.
  catchUp() {
    const { nanos } = this.chipClock;
    this.pass((nanos - this.nanos) / 1e6);
    this.nanos = nanos;
  }

  // Go on a new board's GP8 and GP9. `onClear` is called when the firmware releases the pin.
  attach(chip, onClear) {
    Object.assign(this, { chipClock: chip.clock, nanos: 0, onClear, timeWritten: false });
    const [bus] = chip.i2c;
    chip.gpio[SCL].addListener((state) => {
      if (state === GPIOPinState.Low && this.bitsToSend) this.bitsToSend--;
    });
    answerScans(chip.gpio[SDA], chip.gpio[SCL], ADDRESS);
    bus.onConnect = (address) => {
      this.latch();
      const wired = [SDA, SCL].every((pin) => chip.gpio[pin].functionSelect === I2C_FUNCTION);
      bus.completeConnect(wired && !this.bitsToSend && address === ADDRESS);
    };
    bus.onWriteByte = (byte) => {
      if (this.pointed) this.write(this.advance(), byte);
      else this.pointer = byte % REGISTERS;
      this.pointed = true;
      bus.completeWrite(true);
    };
    bus.onReadByte = () => bus.completeRead(this.registers[this.advance()]);
    bus.onStop = () => {
      this.latch();
      bus.completeStop();
    };
  }

  // A date is taken in at the end of its transfer, since half of one may be no date.
  latch() {
    if (this.timeWritten) this.time = this.registers.subarray(0, TIME_BYTES);
    this.catchUp();
    this.registers.set(this.time);
    this.pointed = this.timeWritten = false;
  }

  advance() {
    const register = this.pointer;
    this.pointer = (register + 1) % REGISTERS;
    return register;
  }

  write(register, byte) {
    if (register === STATUS) {
      // Its flags can be cleared, but not set.
      this.registers[STATUS] = (this.registers[STATUS] & byte & (OSF | A1F)) | (byte & EN32KHZ);
      if (byte & A1F) return;
      this.clears++;
      this.onClear();
    } else if (register < TEMPERATURE) {
      this.registers[register] = byte;
      this.timeWritten ||= register < TIME_BYTES;
      if (register === 0) this.ms -= this.ms % 1000; // the second starts again
    }
  }
}

module.exports = { Ds3231 };
