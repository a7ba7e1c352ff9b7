"""The terminal protocol that Aanderaa's sensors share."""

from ctdo import _check
from ctdo.sensors.serial import SerialSensor, printable

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Uart, Values


class SmartSensor(SerialSensor):
    """The base of Aanderaa's drivers, which finds the values in a line with text on or off.

    A driver names its `_products`, and writes `_labelled` and `_unlabelled` to read them.
    """

    _products: "tuple[bytes, ...]" = ()

    def __init__(
        self, uart: "Uart", channels: "tuple[str, ...]", model: str, **options: "Any"
    ) -> None:
        _check.choice("model", str(model), [product.decode() for product in self._products])
        options.setdefault("command", "Do Sample\r\n")
        options.setdefault("wake", ";\r\n")  # a comment, which cannot draw an error
        options.setdefault("wake_ms", 150)
        super().__init__(uart, channels, **options)

    def parse(self, line: bytes) -> "Values | None":
        word, product, texts = self._split(line)
        if not product:
            if line.strip(b"#%!; ") and b"StartupInfo" not in line:
                raise ValueError("not a measurement")
            return None
        if not word or not (word[-1:].isalpha() or word.endswith(b"]")):
            return self._unlabelled(product, texts)
        if word.endswith(b"MEASUREMENT"):
            return self._labelled(_pairs(texts))
        return None  # the answer to a Get, or StartupInfo

    def _labelled(self, pairs: "list[tuple[bytes, bytes]]") -> "Values":
        raise NotImplementedError

    def _unlabelled(self, product: bytes, texts: "list[bytes]") -> "Values":
        raise NotImplementedError

    def _split(self, line: bytes) -> "tuple[bytes, bytes, list[bytes]]":
        """Return the word before the product number, that number, and what follows the serial.

        With text on, a line begins like `MEASUREMENT 4330F 829`, parted by tabs. Power-up junk and
        sleep indicators may come in front, on the same line.
        """
        texts = line.rstrip().split(b"\t")
        for at in range(len(texts) - 2):
            product = texts[at].rstrip(b" ABCFR")[-4:]
            if product in self._products and texts[at + 1].strip().isdigit():
                has_word = at and len(texts[at].strip()) <= len(b"4330F")
                return texts[at - 1] if has_word else b"", product, texts[at + 2 :]
        return b"", b"", []


def _pairs(texts: "list[bytes]") -> "list[tuple[bytes, bytes]]":
    """Pair each label with its value, and refuse a line that has a faulty parameter.

    Such a parameter has * in front of its label, and the others are computed from it.
    """
    if len(texts) % 2:
        raise ValueError("a label has no value")
    pairs = [(texts[at].strip(b" "), texts[at + 1]) for at in range(0, len(texts), 2)]
    for label, _ in pairs:
        if label.startswith(b"*"):
            raise ValueError("it flags %s as faulty" % printable(label[1:]))
    return pairs
