"""The deep networks that the study compares with. Import this only with the extra `deep`."""

from typing import Any

import numpy as np
import torch
from torch import nn

from detection.methods.wavelet.epochs import Array
from detection.methods.wavelet.features import FRAMES, GRID, STEPS
from detection.methods.wavelet.forms import Arrays
from detection.methods.wavelet.transforms import BANDS

PASSES, BATCH, HIDDEN = 20, 64, 32
_PREFIX = "network."


def _build(name: str, features: int) -> Any:
    """A `body` that gives HIDDEN numbers in each direction, and a `head` that gives a logit."""
    if name == "cnn3d":
        body = nn.Sequential(
            nn.Unflatten(1, (len(BANDS), FRAMES, GRID, GRID)),
            *(nn.Conv3d(len(BANDS), 8, 3, padding=1), nn.ReLU(), nn.MaxPool3d(2)),
            *(nn.Conv3d(8, 16, 3, padding=1), nn.ReLU(), nn.AvgPool3d((FRAMES // 2, 1, 1))),
            *(nn.Flatten(), nn.Linear(16 * (GRID // 2) ** 2, HIDDEN), nn.ReLU()),
        )
    else:
        body = nn.LSTM(features // STEPS, HIDDEN, batch_first=True, bidirectional=name == "bilstm")
    head = nn.Sequential(nn.Dropout(0.3), nn.Linear(HIDDEN * (1 + (name == "bilstm")), 1))
    return nn.ModuleDict({"body": body, "head": head})


def _logits(network: Any, x: Any) -> Any:
    if isinstance(network["body"], nn.LSTM):
        _, (last, _) = network["body"](x.unflatten(1, (STEPS, -1)))
        return network["head"](last.transpose(0, 1).flatten(1))[:, 0]
    return network["head"](network["body"](x))[:, 0]


def fit(name: str, x: Array, ill: Array, weights: Array, seed: int) -> Arrays:
    """For a fixed number of passes, so that no patient has to be set aside to stop it."""
    inputs, targets, counts = (torch.tensor(one, dtype=torch.float32) for one in (x, ill, weights))
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        network = _build(name, x.shape[1])
        optimiser = torch.optim.AdamW(network.parameters(), lr=3e-3, weight_decay=0.05)
        for _ in range(PASSES):
            for rows in torch.randperm(len(x)).split(BATCH):
                optimiser.zero_grad()
                loss = nn.BCEWithLogitsLoss(counts[rows])
                loss(_logits(network, inputs[rows]), targets[rows]).backward()
                optimiser.step()
    return {_PREFIX + key: value.numpy() for key, value in network.state_dict().items()}


def predict(name: str, arrays: Arrays, x: Array) -> Array:
    network = _build(name, x.shape[1]).eval()
    weights = {key: torch.tensor(arrays[_PREFIX + key]) for key in network.state_dict()}
    network.load_state_dict(weights)
    with torch.no_grad():
        return np.array(_logits(network, torch.tensor(x)).sigmoid().tolist())
