"""Post-stroke epilepsy from wavelet features, after Hung and Lee (2020)."""

from detection.methods.wavelet.method import WaveletLr

__all__ = ["WaveletLr"]
