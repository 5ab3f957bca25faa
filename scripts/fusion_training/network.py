"""The scorer in PyTorch, for training. `praatpitch.methods.fusion.scorer` is its twin in NumPy.

Maps are laid out as (scene, pitch, frame, channel), and measures of a frame as (scene, frame,
channel).
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from praatpitch.methods.fusion.scorer import (
    FIRST_BLOCKS,
    FRAME_DILATIONS,
    GROUP,
    MEMORY_REACHES,
    MEMORY_TAPS,
    PLACES,
    SECOND_BLOCKS,
)

FINE, WIDE, NARROW, FRAME = 16, 32, 16, 64


class FrameStream(nn.Module):
    """Residual convolutions along time."""

    def __init__(self, inputs: int, dilations: tuple[int, ...]) -> None:
        super().__init__()
        self.dilations = dilations
        self.enter = nn.Linear(inputs, FRAME)
        self.layers = nn.ModuleList(nn.Linear(3 * FRAME, FRAME) for _ in dilations)

    def forward(self, measures: Tensor) -> Tensor:
        state, count = self.enter(measures), measures.shape[1]
        for layer, step in zip(self.layers, self.dilations, strict=True):
            padded = functional.pad(state.relu(), (0, 0, step, step))
            taps = [padded[:, tap * step : tap * step + count] for tap in range(3)]
            state = state + layer(torch.cat(taps, 2))
        return state.relu()


class Block(nn.Module):
    """A narrow 3 x 3 convolution over pitch and time, told about the frame as a whole."""

    def __init__(self, pitch_step: int, time_step: int) -> None:
        super().__init__()
        self.steps = (pitch_step, time_step)
        self.narrow = nn.Linear(WIDE, NARROW, bias=False)
        self.frame = nn.Linear(FRAME, NARROW)
        self.around = nn.Linear(9 * NARROW, NARROW)
        self.widen = nn.Linear(NARROW, WIDE, bias=False)

    def forward(self, maps: Tensor, frame: Tensor) -> Tensor:
        narrow = (self.narrow(maps) + self.frame(frame)[:, None]).relu_()
        kernel = self.around.weight.view(NARROW, 3, 3, NARROW).permute(0, 3, 1, 2)
        around = functional.conv2d(
            narrow.permute(0, 3, 1, 2), kernel, self.around.bias, 1, self.steps, self.steps
        )
        return maps + self.widen(around.permute(0, 2, 3, 1).relu())


class Network(nn.Module):
    def __init__(self, maps: int, measures: int) -> None:
        super().__init__()
        self.fine = nn.Linear(maps, FINE, bias=False)
        self.fine_bias = nn.Parameter(torch.zeros(PLACES, 1, GROUP * FINE))
        self.gather = nn.Linear(GROUP * FINE, WIDE, bias=False)
        self.gather_bias = nn.Parameter(torch.zeros(PLACES, 1, WIDE))
        self.detail = nn.Linear(GROUP * FINE, GROUP, bias=False)
        self.first = nn.ModuleList(Block(*steps) for steps in FIRST_BLOCKS)
        self.guess = nn.Linear(WIDE, 1)
        self.memory = nn.Linear(MEMORY_TAPS * len(MEMORY_REACHES), WIDE, bias=False)
        self.second = nn.ModuleList(Block(*steps) for steps in SECOND_BLOCKS)
        self.pitch = nn.Linear(WIDE, GROUP, bias=False)
        sizes = (measures, FRAME + WIDE + 1, FRAME + WIDE + 1)
        self.streams = nn.ModuleList(map(FrameStream, sizes, FRAME_DILATIONS))
        self.voicing = nn.Linear(FRAME, 1)

    def forward(self, evidence: Tensor, measures: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """From (scene, place, frame, pitch in the place, map): log probabilities of the first
        guess and of each pitch, with pitch on axis 1, and the log odds of voicing."""
        fine = (self.fine(evidence).flatten(3) + self.fine_bias.to(evidence.dtype)).relu_()
        maps = self.gather(fine) + self.gather_bias.to(evidence.dtype)
        frame = self.streams[0](measures)
        for block in self.first:
            maps = block(maps, frame)

        guess = functional.pad(self.guess(maps)[..., 0].float(), (0, 0, 0, 1)).log_softmax(1)
        places = guess[:, :-1].exp()
        frame = self.streams[1](_summary(frame, maps, places))
        memory = torch.stack([_remembered(places.detach(), r) for r in MEMORY_REACHES], 3)
        kernel = self.memory.weight.view(WIDE, MEMORY_TAPS, 1, -1).permute(0, 3, 1, 2)
        recalled = functional.conv2d(
            memory.permute(0, 3, 1, 2), kernel, padding=(MEMORY_TAPS // 2, 0)
        )
        maps = maps + recalled.permute(0, 2, 3, 1)
        for block in self.second:
            maps = block(maps, frame)

        scores = (self.pitch(maps).float() + self.detail(fine)).transpose(2, 3).flatten(1, 2)
        pitch = scores.log_softmax(1)
        places = pitch.exp().unflatten(1, (PLACES, GROUP)).sum(2)
        frame = self.streams[2](_summary(frame, maps, places))
        return guess, pitch, self.voicing(frame)[..., 0].float()


def _summary(frame: Tensor, maps: Tensor, places: Tensor) -> Tensor:
    """The frame's state, the maps where the pitch probably is, and how sure that place is."""
    attended = (maps * places[..., None].to(maps.dtype)).sum(1)
    sureness = 2 * places.square().sum(1)[..., None]
    return torch.cat([frame, attended.to(frame.dtype), sureness.to(frame.dtype)], 2)


def _remembered(places: Tensor, reach: int) -> Tensor:
    totals = functional.pad(places.cumsum(2), (1, 0))
    frames = torch.arange(places.shape[2])
    first, last = (frames - reach).clamp(min=0), (frames + reach + 1).clamp(max=len(frames))
    means = (totals[..., last] - totals[..., first]) / (last - first)
    return 2 * (means.clamp(min=0) + 1e-4).sqrt()
