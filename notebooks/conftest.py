"""nbval skips pictures. Make it compare them too, allowing for a few pixels of antialiasing."""

import base64
import io

import matplotlib.image
import numpy as np
from nbval.plugin import IPyNbCell

MOST_PIXELS = 25  # fewer than one marker or one digit covers


def same_picture(one, other):
    a, b = (
        matplotlib.image.imread(io.BytesIO(base64.b64decode(png)))
        for png in (one, other)
    )
    return (
        a.shape == b.shape
        and (np.abs(a - b).max(axis=-1) > 0.2).sum() <= MOST_PIXELS
    )


def pictures(outputs):
    return [
        o["data"]["image/png"]
        for o in outputs
        if "image/png" in o.get("data", {})
    ]


def compare_outputs(
    cell, fresh, committed, *args, compare=IPyNbCell.compare_outputs, **kwargs
):
    if not compare(cell, fresh, committed, *args, **kwargs):
        return False
    if all(map(same_picture, pictures(fresh), pictures(committed))):
        return True
    cell.comparison_traceback.append("A figure differs from the committed one.")
    return False


IPyNbCell.compare_outputs = compare_outputs
