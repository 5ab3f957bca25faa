"""The scorer in PyTorch, for training. `praatpitch.methods.fusion.scorer` is its twin in NumPy.

Maps are laid out as (scene, place, step, channel), and the stream as (scene, step, channel).
"""

from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from praatpitch.methods.fusion.scorer import (
    FIRST_BLOCKS,
    GROUP,
    MEMORY_REACHES,
    MEMORY_TAPS,
    PLACES,
    SECOND_BLOCKS,
    STREAM_LAYERS,
    SURROUNDINGS_REACH,
    WEIGHTS_PATH,
    shipped_weights,
)

FINE, WIDE, NARROW, STREAM = 16, 32, 16, 64


class Output(NamedTuple):
    guess: Tensor
    """The log probability of each place and, last, of none: (scene, place, frame)."""
    pitch: Tensor
    """Log probabilities, as (scene, pitch, frame)."""
    voicing: Tensor
    """The log odds of any voice and of one in the foreground, as (scene, 2, frame)."""
    activity: Tensor
    """The log odds of a voice by the levels alone, as (scene, step)."""


class Stream(nn.Module):
    """Residual convolutions along time."""

    def __init__(self, inputs: int, reaches: tuple[int, ...]) -> None:
        super().__init__()
        self.reaches = reaches
        self.enter = nn.Linear(inputs, STREAM)
        self.layers = nn.ModuleList(nn.Linear(3 * STREAM, STREAM) for _ in reaches)

    def forward(self, measures: Tensor) -> Tensor:
        state, count = self.enter(measures), measures.shape[1]
        for layer, reach in zip(self.layers, self.reaches, strict=True):
            padded = functional.pad(state.relu(), (0, 0, reach, reach))
            taps = [padded[:, tap * reach : tap * reach + count] for tap in range(3)]
            state = state + layer(torch.cat(taps, 2))
        return state.relu()


class Block(nn.Module):
    """A narrow 3 x 3 convolution over pitch and time, told about the step as a whole."""

    def __init__(self, reach: int) -> None:
        super().__init__()
        self.reaches = (1, reach)
        self.narrow = nn.Linear(WIDE, NARROW, bias=False)
        self.stream = nn.Linear(STREAM, NARROW)
        self.around = nn.Linear(9 * NARROW, NARROW, bias=False)
        self.widen = nn.Linear(NARROW, WIDE, bias=False)

    def forward(self, maps: Tensor, stream: Tensor) -> Tensor:
        narrow = (self.narrow(maps) + self.stream(stream)[:, None]).relu_()
        kernel = self.around.weight.view(NARROW, 3, 3, NARROW).permute(0, 3, 2, 1)
        around = functional.conv2d(
            narrow.permute(0, 3, 1, 2), kernel, padding=self.reaches, dilation=self.reaches
        )
        return maps + self.widen(around.permute(0, 2, 3, 1).relu())


class Network(nn.Module):
    def __init__(self, maps: int, measures: int) -> None:
        super().__init__()
        self.fine = nn.Linear(maps, FINE, bias=False)
        self.gather = nn.Linear(GROUP * FINE, WIDE, bias=False)
        self.gather_bias = nn.Parameter(torch.zeros(PLACES, 1, WIDE))
        self.detail = nn.Linear(GROUP * FINE, 2 * GROUP, bias=False)
        self.first = nn.ModuleList(map(Block, FIRST_BLOCKS))
        self.guess = nn.Linear(WIDE, 1)
        self.memory = nn.Linear(MEMORY_TAPS * len(MEMORY_REACHES), WIDE, bias=False)
        self.second = nn.ModuleList(map(Block, SECOND_BLOCKS))
        self.pitch = nn.Linear(WIDE, 2 * GROUP, bias=False)
        sizes = (measures, 2 * STREAM + WIDE + 1, STREAM + WIDE + 1)
        self.streams = nn.ModuleList(map(Stream, sizes, STREAM_LAYERS))
        self.voicing = nn.Linear(STREAM, 4)
        self.activity = nn.Linear(STREAM, 1)

    def forward(self, evidence: Tensor, measures: Tensor) -> Output:
        """The evidence is (scene, place, step, pitch in the place, map)."""
        fine = self.fine(evidence).flatten(3).relu()
        maps = self.gather(fine) + self.gather_bias
        stream = self.streams[0](measures)
        activity = self.activity(stream)[..., 0].float()
        for block in self.first:
            maps = block(maps, stream)

        guess = functional.pad(self.guess(maps)[..., 0].float(), (0, 0, 0, 1)).log_softmax(1)
        places = guess[:, :-1].exp()
        surroundings = _sliding_mean(stream.float().mT, SURROUNDINGS_REACH).mT
        stream = self.streams[1](torch.cat([_summary(stream, maps, places), surroundings], 2))
        memory = torch.stack([_remembered(places.detach(), r) for r in MEMORY_REACHES], 3)
        kernel = self.memory.weight.view(WIDE, MEMORY_TAPS, 1, -1).permute(0, 3, 1, 2)
        recalled = functional.conv2d(
            memory.permute(0, 3, 1, 2), kernel, padding=(MEMORY_TAPS // 2, 0)
        )
        maps = maps + recalled.permute(0, 2, 3, 1)
        for block in self.second:
            maps = block(maps, stream)

        scores = (self.pitch(maps) + self.detail(fine)).view(len(maps), PLACES, -1, GROUP)
        pitch = scores.transpose(2, 3).flatten(1, 2).float().log_softmax(1)
        places = pitch.exp().view(len(maps), PLACES, GROUP, -1, 2).sum(2).mean(3)
        stream = self.streams[2](_summary(stream, maps, places))
        voicing = self.voicing(stream).unflatten(2, (2, 2)).transpose(1, 2).flatten(2)
        return Output(guess.repeat_interleave(2, 2), pitch, voicing.float(), activity)


def shipped_network(path: Path = WEIGHTS_PATH) -> Network:
    weights = shipped_weights(path)
    network = Network(weights["fine.weight"].shape[1], weights["streams.0.enter.weight"].shape[1])
    network.load_state_dict({name: torch.tensor(weights[name]) for name in network.state_dict()})
    return network


def _summary(stream: Tensor, maps: Tensor, places: Tensor) -> Tensor:
    """The stream's state, the maps where the pitch probably is, and how sure that place is."""
    attended = (maps * places[..., None].to(maps.dtype)).sum(1)
    sureness = 2 * places.square().sum(1)[..., None]
    return torch.cat([stream, attended, sureness], 2)


def _remembered(places: Tensor, reach: int) -> Tensor:
    return 2 * (_sliding_mean(places, reach).clamp(min=0) + 1e-4).sqrt()


def _sliding_mean(values: Tensor, reach: int) -> Tensor:
    """Along the last axis."""
    totals = functional.pad(values.cumsum(-1), (1, 0))
    steps = torch.arange(values.shape[-1])
    first, last = (steps - reach).clamp(min=0), (steps + reach + 1).clamp(max=len(steps))
    return (totals[..., last] - totals[..., first]) / (last - first)
