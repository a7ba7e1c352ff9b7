"""What a data centre needs to know of where a data set came from."""

import json
from datetime import UTC, datetime
from pathlib import Path

import ctdo
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.options import ExportOptions
from ctdo_tools.data.recording import Recording

_OF_A_BOOT = ("started", "reset")
_OF_CALIBRATION = ("calibration", "optode", "oxygen_gain", "oxygen_offset", "oxygen_drift")


def attributes(recording: Recording, samples: Samples, options: ExportOptions) -> dict[str, str]:
    """Return the global attributes. Folders are left out, as they mean nothing elsewhere."""
    files = ", ".join(Path(name).resolve().name for name in options.files)
    files = recording.name if list(options.files) == ["-"] else files
    name = ", ".join(recording.deployments.names()) or files
    found = {
        "title": name,
        "source": f"{recording.kind}: {files}",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} ctdo {ctdo.__version__} export",
        "ctdo_reading": "; ".join(recording.description),
    }
    if any(samples.runs):
        configs = ({k: run[k] for k in run if k not in _OF_A_BOOT} for run in samples.runs)
        calibrations = (
            {key: run[key] for key in _OF_CALIBRATION if key in run} for run in samples.runs
        )
        for key, settings in (("ctdo_config", configs), ("ctdo_calibration", calibrations)):
            texts = [*dict.fromkeys(json.dumps(each, default=repr) for each in settings)]
            found[key] = texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"
    if options.started:
        starts = (datetime.fromtimestamp(each, UTC).isoformat() for each in options.started)
        found["ctdo_started"] = " ".join(starts)
    if options.utc_offset is not None:
        found["ctdo_utc_offset_hours"] = f"{options.utc_offset:g}"
    if options.calibration_file:
        found["ctdo_calibration_file"] = options.calibration_file
    return found | dict(options.attributes)
