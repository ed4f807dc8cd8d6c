"""Reads the QR codes and barcodes in a picture."""

from contextlib import suppress

import cv2
import numpy as np

SMALL_PX = 500  # a depth camera's image has too few pixels for the detector as it is


def read_codes(grey: np.ndarray) -> list[str]:
    """Each different text, so that the caller can decline a picture of two tags. Takes any brightness scale."""
    low, high = np.percentile(grey, (1, 99))
    image = (255 * ((grey - low) / max(high - low, 1)).clip(0, 1)).astype(np.uint8)
    if max(image.shape) < SMALL_PX:
        image = cv2.resize(image, None, fx=3, fy=3, interpolation=cv2.INTER_CUBIC)
    # The newer detector, and barcodes, came with OpenCV 4.8.
    makers = [getattr(cv2, "QRCodeDetectorAruco", None), cv2.QRCodeDetector]
    makers.append(getattr(getattr(cv2, "barcode", None), "BarcodeDetector", None))
    texts: set[str] = set()
    for make in filter(None, makers):  # each misses some codes that another reads
        with suppress(cv2.error, UnicodeDecodeError):  # a degenerate outline, or a code that holds no text
            texts.update(make().detectAndDecodeMulti(image)[1])
    return sorted(texts - {""})
