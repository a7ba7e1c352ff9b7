"""What a data centre needs to know of where a data set came from."""

import argparse
import json
from datetime import UTC, datetime
from pathlib import Path

import ctdo
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.readers import Opened

_OF_A_BOOT = ("started", "reset")
_OF_CALIBRATION = ("calibration", "optode", "oxygen_gain", "oxygen_offset")


def attributes(opened: Opened, samples: Samples, arguments: argparse.Namespace) -> dict[str, str]:
    """Files are named without their folders, which mean nothing on another computer."""
    files = ", ".join(Path(name).resolve().name for name in arguments.file)
    files = opened.name if arguments.file == ["-"] else files
    name = next((each["name"] for each in samples.runs if each.get("name")), files)
    found = {
        "title": str(name),
        "source": f"{opened.recording.kind}: {files}",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} ctdo {ctdo.__version__} export",
        "ctdo_reading": "; ".join(opened.recording.description),
    }
    if any(samples.runs):
        configs = ({k: run[k] for k in run if k not in _OF_A_BOOT} for run in samples.runs)
        calibrations = ({key: run.get(key) for key in _OF_CALIBRATION} for run in samples.runs)
        for key, settings in (("ctdo_config", configs), ("ctdo_calibration", calibrations)):
            texts = [*dict.fromkeys(json.dumps(each, default=repr) for each in settings)]
            found[key] = texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"
    if arguments.started:
        starts = (datetime.fromtimestamp(each, UTC).isoformat() for each in arguments.started)
        found["ctdo_started"] = " ".join(starts)
    if arguments.utc_offset is not None:
        found["ctdo_utc_offset_hours"] = f"{arguments.utc_offset:g}"
    if arguments.calibration:
        found["ctdo_calibration_file"] = arguments.calibration.name
    return found | dict(arguments.attribute)
