// The wires of an I2C bus, with their pull-ups, and a chip that acknowledges its address on them.
// The RP2's controller cannot send an address alone, so for a scan MicroPython drives the pins.

const { GPIOPinState } = require("./library.cjs");

const ADDRESS_BITS = 8; // with the one for reading or writing

function answerScans(sdaPin, sclPin, address) {
  let [sda, scl, byte, bits, holding] = [true, true, 0, Infinity, false];
  const show = () => {
    sdaPin.setInputValue(sda && !holding);
    sclPin.setInputValue(scl);
  };
  sdaPin.addListener((state) => {
    const level = state !== GPIOPinState.Low;
    if (scl && level !== sda) [byte, bits] = [0, level ? Infinity : 0]; // a stop, or a start
    sda = level;
    show();
  });
  sclPin.addListener((state) => {
    const level = state !== GPIOPinState.Low;
    if (level && !scl && bits++ < ADDRESS_BITS) byte = (byte << 1) | sda;
    if (!level) holding = bits === ADDRESS_BITS && byte >> 1 === address;
    scl = level;
    show();
  });
  show();
}

module.exports = { answerScans };
