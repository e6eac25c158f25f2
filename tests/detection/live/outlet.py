"""An LSL source in volts, which loses its fourth second. Run only with a loopback configuration."""

import sys
import time

import numpy as np
import pylsl

RATE, BLOCK = 250, 25


def main(name, path):
    frames = np.load(path) * 1e-6
    info = pylsl.StreamInfo(name, "EEG", frames.shape[1], RATE, "float32", name)
    info.set_channel_labels(["Fp1", "Fp2", "F7", "F3"])
    info.set_channel_units("volts")
    outlet = pylsl.StreamOutlet(info)
    outlet.wait_for_consumers(240)
    began = pylsl.local_clock()
    for first in range(0, len(frames), BLOCK):
        due = began + (first + BLOCK - 1) / RATE
        time.sleep(max(due - pylsl.local_clock(), 0))
        if first // RATE != 3:
            outlet.push_chunk(frames[first : first + BLOCK].tolist(), due)
    sys.stdin.read()


if __name__ == "__main__":
    main(*sys.argv[1:])
