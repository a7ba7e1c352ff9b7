// The npm package that emulates the chip, which CHIP names: rp2040js, or its fork rp2350js.

module.exports = require(`${process.env.CHIP}js`);
