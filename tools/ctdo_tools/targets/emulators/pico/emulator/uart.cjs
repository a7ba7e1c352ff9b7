// A PL011 UART with its FIFOs, their levels, the receive timeout and overruns, which the library's
// own lacks. The far end has its own baud rate, uses 8N1, and is wired to fixed pins.

const { Registers } = require("./registers.cjs");

const PINS = [
  { tx: 0, rx: 1 },
  { tx: 4, rx: 5 },
];
const UART_FUNCTION = 2;
const DATA = 0x00;
const FLAGS = 0x18;
const DIVISOR = 0x24;
const DIVISOR_64THS = 0x28;
const LINE_CONTROL = 0x2c;
const CONTROL = 0x30;
const LEVELS = 0x34;
const MASK = 0x38;
const RAW_STATUS = 0x3c;
const MASKED_STATUS = 0x40;
const CLEAR = 0x44;

const FLAG = { busy: 0x08, rxEmpty: 0x10, txFull: 0x20, rxFull: 0x40, txEmpty: 0x80 };
const RX = 0x10;
const TX = 0x20;
const TIMEOUT = 0x40;
const FIFO_BYTES = 32;
const LEVEL_BYTES = [4, 8, 16, 24, 28];
const BITS_A_BYTE = 10;
const TIMEOUT_BITS = 32;
const [LENGTH_AND_PARITY, EIGHT_AND_NONE] = [0x62, 0x60];
// A receiver samples the middle of each bit, so by the stop bit it may be out by a little under half of one.
const TOLERANCE = 0.04;

const garbled = (byte) => 0x80 | (byte ^ 0x55);

class Uart extends Registers {
  wire = []; // on its way to the board
  rx = [];
  tx = []; // the first is in the shift register
  sent = [];
  sentNanos = 0; // when the first of `sent` set out
  status = 0;
  farBaud = 9600;

  constructor(board, number, { base, irq }) {
    const { chip } = board;
    super(chip, `UART${number}`);
    this.install(base);
    this.stored.set(LEVELS, 0x12);
    Object.assign(this, { board, irq, pins: PINS[number] });
    this.arrival = chip.clock.createAlarm(() => this.arrive());
    this.departure = chip.clock.createAlarm(() => this.depart());
    this.silence = chip.clock.createAlarm(() => this.rx.length && !board.asleep && this.raise(TIMEOUT));
  }

  get baud() {
    const divisor = super.readUint32(DIVISOR) + super.readUint32(DIVISOR_64THS) / 64;
    return divisor && this.board.clocks.uartHz / (16 * divisor);
  }

  get bitNanos() {
    return 1e9 / (this.baud || this.farBaud);
  }

  get farByteNanos() {
    return (BITS_A_BYTE * 1e9) / this.farBaud;
  }

  // What one end makes of a byte from the other.
  across(byte) {
    const sameFormat = (super.readUint32(LINE_CONTROL) & LENGTH_AND_PARITY) === EIGHT_AND_NONE;
    return sameFormat && Math.abs(this.baud / this.farBaud - 1) < TOLERANCE ? byte : garbled(byte);
  }

  isWired(pin) {
    return this.rp2040.gpio[pin].functionSelect === UART_FUNCTION;
  }

  // A sleep begins by changing the clock, under whatever has yet to leave.
  clockChanged() {
    this.tx = this.tx.map(garbled);
  }

  get rxLevel() {
    return LEVEL_BYTES[(super.readUint32(LEVELS) >> 3) & 7];
  }

  get txLevel() {
    return LEVEL_BYTES[super.readUint32(LEVELS) & 7];
  }

  get sendingMs() {
    return (this.rp2040.clock.nanos - this.sentNanos) / 1e6;
  }

  // The far end has lost its power, perhaps in the middle of a line.
  cutWire() {
    this.wire = [];
    this.arrival.cancel();
  }

  receive(bytes) {
    if (bytes.length && !this.wire.length) this.arrival.schedule(this.farByteNanos);
    this.wire.push(...bytes);
  }

  arrive() {
    const byte = this.wire.shift();
    if (this.wire.length) this.arrival.schedule(this.farByteNanos);
    if (!(super.readUint32(CONTROL) & 1) || this.board.asleep || !this.isWired(this.pins.rx)) return;
    if (this.rx.length < FIFO_BYTES) this.rx.push(this.across(byte));
    else this.board.counts.overruns++;
    this.silence.schedule(TIMEOUT_BITS * this.bitNanos);
    if (this.rx.length >= this.rxLevel) this.raise(RX);
  }

  depart() {
    if (this.board.asleep) return this.departure.schedule(BITS_A_BYTE * this.bitNanos);
    const byte = this.across(this.tx.shift());
    if (this.isWired(this.pins.tx)) this.sent.push(byte);
    if (this.tx.length === this.txLevel) this.raise(TX);
    if (this.tx.length) this.departure.schedule(BITS_A_BYTE * this.bitNanos);
    else this.board.stop();
  }

  raise(bits) {
    this.status |= bits;
    this.lower(0);
  }

  lower(bits) {
    this.status &= ~bits;
    this.rp2040.setInterrupt(this.irq, this.readUint32(MASKED_STATUS) !== 0);
  }

  take() {
    const byte = this.rx.shift() ?? 0;
    if (this.rx.length < this.rxLevel) this.lower(this.rx.length ? RX : RX | TIMEOUT);
    return byte;
  }

  get flags() {
    const { rx, tx } = this;
    const receiving = FLAG.rxEmpty * !rx.length + FLAG.rxFull * (rx.length === FIFO_BYTES);
    const sending = FLAG.txEmpty * (tx.length <= 1) + FLAG.txFull * (tx.length > FIFO_BYTES);
    return receiving + sending + FLAG.busy * (tx.length > 0);
  }

  readUint32(offset) {
    if (offset === DATA) return this.take();
    if (offset === FLAGS) return this.flags;
    if (offset === RAW_STATUS) return this.status;
    if (offset === MASKED_STATUS) return this.status & super.readUint32(MASK);
    return super.readUint32(offset);
  }

  writeUint32(offset, value) {
    super.writeUint32(offset, value);
    if (offset === DATA && this.tx.push(value & 0xff) === 1) {
      if (!this.sent.length) this.sentNanos = this.rp2040.clock.nanos;
      this.departure.schedule(BITS_A_BYTE * this.bitNanos);
    }
    if (offset === MASK) this.lower(0);
    if (offset === CLEAR) this.lower(this.rawWriteValue);
  }
}

module.exports = { Uart };
