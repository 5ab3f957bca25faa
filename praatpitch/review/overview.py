"""What is in a folder, as far as a dialog needs to know before a review starts."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from praatpitch.corpus.recordings import absolute, sounds_under
from praatpitch.errors import PraatPitchError, require
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.speaker_tiers import split_name
from praatpitch.results.folders import Folders
from praatpitch.results.locations import Result, list_results
from praatpitch.review.bookmark import Bookmark, Bookmarks

_SAMPLED_TEXTGRIDS = 30
_MOST_TIERS = 50


@dataclass(frozen=True)
class Overview:
    untracked: int
    tiers: list[str]
    """The speakers' tiers of a dialogue are named once, by their kind."""
    last: Bookmark


def folder_overview(root: Path) -> Overview:
    folders = Folders()
    results = list_results(root, folders, lambda _: None)
    sounds = sounds_under(root, folders, lambda _: None)
    require(results or sounds, f"{root}: holds no recordings and no tracks, nor do its subfolders")
    owners = results or [Result.at(sound.parent, sound.stem) for sound in sounds]
    names = []
    for owner in owners[:: max(len(owners) // _SAMPLED_TEXTGRIDS, 1)]:
        with suppress(PraatPitchError):
            annotation = owner.find_annotation(folders)
            for tier in read_grid(annotation).tiers if annotation else ():
                names.append(own.kind if (own := split_name(tier.name)) else tier.name)
    last = Bookmarks(absolute(root)).read() or Bookmark()
    tiers = [*list(dict.fromkeys(names))[:_MOST_TIERS], last.tier]
    tiers = [name for name in dict.fromkeys(tiers) if name.strip()]
    return Overview(count_untracked(root, results, folders), tiers, last)


def count_untracked(root: Path, results: list[Result], folders: Folders) -> int:
    tracked = set()
    for result in results:
        with suppress(PraatPitchError):
            tracked.add((sound := result.find_sound(folders)) and sound.resolve())
    sounds = sounds_under(root, folders, lambda _: None)
    return len({sound.resolve() for sound in sounds} - tracked)
