"""Errors from making a driver, in the user's terms."""

import inspect
import re
import traceback

from ctdo.sensors.base import Sensor


def explained(error: Exception) -> str:
    """Return an error's text, listing the driver's settings if one was unknown.

    Python blames an unknown keyword on whichever base class it reached, and lists no others.
    """
    keyword = re.search(
        r"(\w+)\.__init__\(\) got an unexpected keyword argument ('\w+')", str(error)
    )
    selves = (frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__))
    driver = next((type(each) for each in selves if isinstance(each, Sensor)), None)
    if not keyword or not driver:
        return str(error)
    names: set[str] = set()
    for kind in (kind for kind in driver.__mro__ if "__init__" in vars(kind)):
        parameters = inspect.signature(vars(kind)["__init__"]).parameters.values()
        names |= {each.name for each in parameters if each.default is not each.empty}
        if kind.__name__ == keyword[1]:
            break
    return f"{driver.__name__} has no setting {keyword[2]}. It has {', '.join(sorted(names))}"
