"""A film of the slices: GIF by Pillow, or MP4 by ffmpeg."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .errors import NotWrittenError, WhorlError
from .output import whole_file
from .planes import Planes
from .plots.maps import caption, colour_range, pixels, plane_figure
from .plots.style import paper_style
from .sampling import fair_sample

FRAMES_THAT_SET_THE_COLOURS = 12
BAR_WIDTH = 30


def default_movie_name() -> str:
    return "movie.mp4" if shutil.which("ffmpeg") else "movie.gif"


def write_movie(sources: list[Planes], path: Path, fps: float, dpi: int) -> None:
    """Of the slices, or of the snapshots if they are more, through every change of grid."""
    every = [(planes, index) for planes in sources for index in range(len(planes.times))]
    every.sort(key=lambda shot: shot[0].times[shot[1]])
    shots = max(
        ([shot for shot in every if shot[0].from_slices == kind] for kind in (True, False)), key=len
    )
    if len(shots) < 2:
        raise NotWrittenError("a movie needs two or more slices; set output.slice_every")
    with whole_file(path, (".gif", ".mp4")) as partial, paper_style():
        frames = _with_progress(_frames(shots, dpi), len(shots))
        if partial.suffix == ".gif":
            _write_gif(frames, partial, fps)
        elif ffmpeg := shutil.which("ffmpeg"):
            _write_mp4(ffmpeg, frames, partial, fps)
        else:
            raise WhorlError(f"{path}: MP4 needs ffmpeg; install it, or ask for a .gif")


def _frames(shots: list[tuple[Planes, int]], dpi: int) -> Iterator[Image.Image]:
    picked = {0, *fair_sample(len(shots), FRAMES_THAT_SET_THE_COLOURS), len(shots) - 1}
    norm = colour_range(shots[0][0].field, [shots[n][0].at(shots[n][1]) for n in picked])
    figure = plane_figure([("", *shots[0])], norm)
    figure.set_dpi(dpi)
    canvas: Any = FigureCanvasAgg(figure)
    axes = figure.axes[0]
    # Axes, labels and colour bar are drawn once, and each frame is painted over them.
    axes.title.set_alpha(0)
    canvas.draw()
    axes.title.set_alpha(1)
    background = canvas.copy_from_bbox(figure.bbox)
    for planes, index in shots:
        plane = planes.at(index)
        axes.images[0].set_data(pixels(planes, plane))
        axes.title.set_text(caption(planes, index, plane))
        canvas.restore_region(background)
        for artist in (axes.images[0], axes.title, *axes.spines.values()):
            axes.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _with_progress(frames: Iterator[Image.Image], count: int) -> Iterator[Image.Image]:
    """A bar that redraws itself in a terminal, and takes ten lines at most in a log."""
    terminal, started = sys.stderr.isatty(), time.monotonic()
    for done, frame in enumerate(frames, 1):
        if terminal or 10 * done // count > 10 * (done - 1) // count:
            bar = "#" * (BAR_WIDTH * done // count)
            left = (time.monotonic() - started) * (count - done) / done
            line = f"[{bar:<{BAR_WIDTH}}] frame {done} of {count}, {left:.0f} s left  "
            print(
                line, end="\r" if terminal and done < count else "\n", file=sys.stderr, flush=True
            )
        yield frame


def _write_gif(frames: Iterator[Image.Image], path: Path, fps: float) -> None:
    # The colour bar puts every colour in the first frame, and one palette does not flicker.
    first = next(frames)
    palette = first.quantize(method=Image.Quantize.MAXCOVERAGE)
    indexed = (_indexed(frame, palette) for frame in chain([first], frames))
    milliseconds = max(20, 1000 / fps)  # browsers slow down anything faster
    next(indexed).save(path, save_all=True, append_images=indexed, duration=milliseconds, loop=0)


def _indexed(frame: Image.Image, palette: Image.Image) -> Image.Image:
    """Pillow's match is coarse, so the entry that the white corner gets is made white again."""
    indexed = frame.quantize(palette=palette, dither=Image.Dither.NONE)
    colours = np.array(indexed.getpalette(), np.uint8).reshape(-1, 3)
    colours[np.asarray(indexed)[0, 0]] = 255
    indexed.putpalette(colours.tobytes())
    return indexed


def _write_mp4(ffmpeg: str, frames: Iterator[Image.Image], path: Path, fps: float) -> None:
    first = next(frames)
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{first.width}x{first.height}"]
    even_sides = "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white"
    command = [ffmpeg, "-y", "-loglevel", "fatal", *source, "-r", str(fps), "-i", "-"]
    command += ["-vf", even_sides, "-pix_fmt", "yuv420p", "-crf", "18", f"file:{path}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        assert process.stdin
        for frame in chain([first], frames):
            process.stdin.write(frame.tobytes())
    if process.returncode:
        raise WhorlError(f"ffmpeg failed with status {process.returncode}; a .gif does without it")
