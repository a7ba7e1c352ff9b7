"""What a reduced kernel is asked to do, and the shipped presets."""

from dataclasses import dataclass

Span = tuple[float, float]
PRECISIONS = ("float32", "float30", "16")
SUFFIXES = {"python": ".py", "c": ".h"}  # by language


@dataclass(frozen=True)
class Request:
    """An envelope, an error budget, and the arithmetic that the kernel will run in."""

    salinity: Span
    temperature: Span
    pressure: Span
    budget: tuple[float, float, float] = (0.001, 0.005, 0.02)  # salinity, kg/m³, % of saturation
    precision: str = "float32"
    language: str = "python"

    def command(self) -> str:
        """Return the `ctdo tables` command that asks for this."""
        spans = zip(("salinity", "temperature", "pressure"), self.spans(), strict=True)
        limits = zip(("salinity", "density", "saturation"), self.budget, strict=True)
        return (
            "ctdo tables "
            + " ".join(f"--{name} {low:g}:{high:g}" for name, (low, high) in spans)
            + f" --precision {self.precision} \\\n        "
            + " ".join(f"--{name}-error {limit:g}" for name, limit in limits)
        )

    def spans(self) -> tuple[Span, Span, Span]:
        """Return the envelope in salinity, temperature and pressure."""
        return self.salinity, self.temperature, self.pressure


WHOLE_RANGE = Request((0, 42), (-2, 35), (0, 10000))
PRESETS = {
    "ocean": Request((30, 40), (-2, 32), (0, 2000)),
    "coastal": Request((2, 38), (-2, 35), (0, 300)),
    "freshwater": Request((0, 2), (0, 35), (0, 500)),
}
