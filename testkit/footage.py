"""Camera footage for the tests and the benchmark: made-up corridors, spoilt drives, and scoring."""
import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from support import shared

SIZE = (160, 120)
TEXEL = 0.025
HALF_WIDTH, CEILING, CAMERA_HEIGHT = 1.0, 2.5, 1.0
Grey = NDArray[Any]
Drive = tuple[list[Grey], list[int]]


def real_frames(traversal: str, data_set: str = "corridor") -> list[Grey]:
    return [np.asarray(Image.open(path).convert("L")) for path in sorted(shared(f"{data_set}/{traversal}").iterdir())]


class Corridor:
    """A straight corridor along x, with doors that all look alike, evenly spaced lamps and a bare floor."""

    def __init__(self, seed: int, length: int = 60) -> None:
        self.rng = np.random.default_rng(seed)
        self.length = length
        self.left, self.right = self._wall(), self._wall()
        self.ceiling = self._surface(2 * HALF_WIDTH, 160)
        for x in np.arange(0, length, 3):
            self._paint(self.ceiling, x, 0.8, 1.2, 0.4, 255)
        for x in self.rng.uniform(0, length, length // 3):
            self._paint(self.ceiling, x, self.rng.uniform(0, 1.5), 0.5, 0.5, 100)
        self.floor = self._surface(2 * HALF_WIDTH, 85)

    def _surface(self, breadth: float, grey: float) -> Grey:
        return np.full((round(self.length / TEXEL), round(breadth / TEXEL)), grey, np.float32)

    @staticmethod
    def _paint(surface: Grey, x: float, across: float, length: float, breadth: float, grey: float) -> None:
        surface[round(x / TEXEL):round((x + length) / TEXEL),
                round(across / TEXEL):round((across + breadth) / TEXEL)] = grey

    def _wall(self) -> Grey:
        wall, uniform = self._surface(CEILING, 190), self.rng.uniform
        wall[:, :4] = 50
        x = uniform(0, 1)
        while x < self.length:
            if uniform() < 0.3:
                self._paint(wall, x, 0, 0.9, 2.05, 80)
                self._paint(wall, x + 0.3, 1.4, 0.3, 0.3, 220)
            else:
                self._paint(wall, x, uniform(0, 1.5), uniform(0.3, 1), uniform(0.3, 1), uniform(30, 250))
            x += uniform(1, 2)
        return wall

    def turn_lights_off(self) -> None:
        """What is left is the windows in the doors, and a night light every 7 m."""
        metres = np.arange(len(self.floor), dtype=np.float32)[:, None] * TEXEL
        light = 0.12 + 0.5 * np.exp(-((metres % 7 - 3.5) / 1.3) ** 2)
        self.left = np.where(self.left == 220, 900, self.left) * light
        self.right = np.where(self.right == 220, 900, self.right) * light[::-1]
        self.ceiling = np.where(self.ceiling == 255, 120, self.ceiling) * 0.25
        self.floor = self.floor * light

    def view(self, x: float, left: float = 0, yaw: float = 0, pitch: float = 0, fisheye: bool = False) -> Grey:
        """Grey pixels from a camera that is 90 degrees wide, or 180 with a fisheye."""
        width, height = 2 * SIZE[0], 2 * SIZE[1]
        side, up = np.meshgrid(np.linspace(1, -1, width, dtype=np.float32),
                               np.linspace(0.75, -0.75, height, dtype=np.float32))
        radius = np.hypot(side, up)
        ahead = radius / np.tan(radius * np.pi / 2) if fisheye else np.ones_like(side)
        ahead, up = ahead * np.cos(pitch) - up * np.sin(pitch), ahead * np.sin(pitch) + up * np.cos(pitch)
        ahead, side = ahead * np.cos(yaw) - side * np.sin(yaw), ahead * np.sin(yaw) + side * np.cos(yaw)
        to_wall = (HALF_WIDTH - left * np.sign(side)) / np.abs(side)
        to_level = np.where(up > 0, np.float32(CEILING - CAMERA_HEIGHT), np.float32(CAMERA_HEIGHT)) / np.abs(up)
        reach, on_wall = np.minimum(to_wall, to_level), to_wall < to_level
        along = np.clip((x + ahead * reach) / TEXEL, 0, len(self.floor) - 1).astype(int)
        across = np.where(on_wall, CAMERA_HEIGHT + up * reach, HALF_WIDTH + left + side * reach) / TEXEL
        grey = np.empty_like(side)
        for surface, seen in ((self.left, on_wall & (side > 0)), (self.right, on_wall & (side <= 0)),
                              (self.ceiling, ~on_wall & (up > 0)), (self.floor, ~on_wall & (up <= 0))):
            grey[seen] = surface[along[seen], np.clip(across[seen], 0, surface.shape[1] - 1).astype(int)]
        grey += (120 - grey) * np.minimum(reach * np.abs(ahead) / 15, 1)
        if fisheye:
            grey[radius > 0.95] = 8
        return np.asarray(grey[::2, ::2] + grey[1::2, ::2] + grey[::2, 1::2] + grey[1::2, 1::2]) / 4

    def drive(self, positions: Iterable[float], left: float = 0, sway: float = 0, yaw: float = 0,
              fisheye: bool = False) -> list[Grey]:
        """Noisy frames. `sway` is how far the camera wanders: in metres, and a third as much in radians."""
        phase = self.rng.uniform(0, 7, 3)
        return [as_pixels(self.view(x, left + sway * np.sin(x / 1.3 + phase[0]),
                                    yaw + sway / 3 * np.sin(x / 0.9 + phase[1]),
                                    sway / 10 * np.sin(x / 0.4 + phase[2]), fisheye)
                          + self.rng.normal(0, 3, SIZE[::-1])) for x in positions]


def as_pixels(grey: Grey) -> Grey:
    return np.clip(grey, 0, 255).round().astype(np.uint8)


def save(frames: Iterable[Grey], folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(folder / f"{number}.pgm")
    return folder


def spoilt_drives(frames: Sequence[Grey]) -> dict[str, Drive]:
    """By name: the frames of a drive that differs from the taught one, and the taught frame that each shows."""
    whole = list(range(len(frames)))

    def picked(numbers: list[int]) -> Drive:
        return [frames[number] for number in numbers], numbers

    def at_speed(speed: float) -> Drive:
        return picked([round(x) for x in np.arange(0, len(frames) - 1, speed)])

    rng = np.random.default_rng(1)
    dark = {start + n for start in whole[::10] for n in rng.choice(10, 3, replace=False)}
    return {"late start": picked(whole[len(frames) // 3:]),
            "0.7 times the speed": at_speed(0.7),
            "1.4 times the speed": at_speed(1.4),
            "darker": ([as_pixels(frame * 0.4) for frame in frames], whole),
            "brighter": ([as_pixels(frame * 1.7) for frame in frames], whole),
            "3 in 10 black": ([frame * (n not in dark) for n, frame in enumerate(frames)], whole)}


def rolled(frames: Iterable[Grey], degrees: float, off_centre: int = 0) -> list[Grey]:
    return [np.asarray(Image.fromarray(frame).rotate(degrees, Image.BILINEAR, translate=(off_centre, off_centre)))
            for frame in frames]


def harsh_drives(frames: Sequence[Grey]) -> dict[str, list[Grey]]:
    """By name: the same frames, spoilt in ways that no target covers."""
    rng = np.random.default_rng(1)

    def blocked(frame: Grey) -> Grey:
        left = rng.integers(20, 110)
        frame = frame.copy()
        frame[35:110, left:left + 25] = 40
        return frame

    return {"twice as bright": [as_pixels(frame * 2.0) for frame in frames],
            "noisy": [as_pixels(frame + rng.normal(0, 10, frame.shape)) for frame in frames],
            "a figure in the way": [blocked(frame) for frame in frames],
            "camera askew": rolled(frames, 5, 4)}


def rows_of(printed: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(printed)))


@dataclass
class Score:
    right: float
    wrong: float


def score(printed: str, route: str, truth: Sequence[float], spacing: float, within: int = 2) -> Score:
    """The shares of the rows of `errand localize` that are within so many frames of the truth, and elsewhere."""
    rows = rows_of(printed)
    right = sum(row["route"] == route
                and abs(float(row["position"]) / spacing - truth[int(row["frame"])]) < within + 0.001 for row in rows)
    return Score(right / len(rows), (sum(row["route"] != "" for row in rows) - right) / len(rows))
