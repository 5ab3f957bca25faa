"""Reviewing a folder's results one by one in Praat's editors, worst first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from praatpitch.corpus.recordings import Entry, absolute, find_entries
from praatpitch.correction.doubts import Doubt
from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import require_write_access
from praatpitch.files.names import composed, printable
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Progress
from praatpitch.results.folders import Folders
from praatpitch.results.locations import ResultFiles, list_results
from praatpitch.review.bookmark import Bookmarks, whole_file
from praatpitch.review.search import find_stops
from praatpitch.review.start import count_untracked
from praatpitch.review.stops import Stop, overlap


@dataclass(frozen=True)
class Queue:
    """The order of the files. The place in it is the bookmark of the review window.

    A name is a result's path from the folder, without an extension.
    """

    root: Path
    names: list[str]

    @classmethod
    def from_folder(
        cls, root: Path, on_error: Callable[[str], None], progress: Progress | None = None
    ) -> "Queue":
        """The file with most in doubt, for its length, comes first."""
        if not list_results(root, on_error=lambda _: None):
            return cls(root, [])
        require_write_access(root)
        report, ranks = Report(), {}
        entries = find_entries([root], report.failures.append, name_untracked=False)
        found = find_stops(entries, (), report, progress) if entries else {}
        for entry in entries:
            if entry.name in found:
                path = absolute(entry.result.folder) / entry.result.name
                ranks[path.relative_to(absolute(root)).as_posix()] = found[entry.name].change
        for failure in report.failures:
            on_error(failure)
        return cls(root, sorted(ranks, key=ranks.__getitem__, reverse=True))

    def files(self, name: str, folders: Folders | None = None) -> ResultFiles:
        path = self.root / name
        return ResultFiles.at(path.parent, path.name, Folders() if folders is None else folders)

    def entry(self, name: str) -> Entry:
        files, failures = self.files(name), list[str]()
        path = (
            files.textgrid if files.textgrid.exists() and not files.pitch.exists() else files.pitch
        )
        for entry in find_entries([path], failures.append):
            return entry
        raise PraatPitchError("\n".join(failures))

    def unreviewed(self) -> list[str]:
        folders = Folders()
        return [name for name in self.names if not is_reviewed(self.files(name, folders))]

    def count_untracked(self) -> int:
        folders = Folders()
        return count_untracked(self.root, list_results(self.root, folders, lambda _: None), folders)

    def onward(self, move: str, name: str, *, again: bool = False) -> list[str]:
        """The names to try in turn, for a move from `name`: resume, next, back or reopen.

        Going forward passes over reviewed files, unless the folder is being gone through `again`.
        """
        index = self.names.index(name) if name in self.names else 0
        before, rest = self.names[:index], self.names[index:]
        if move == "back":
            return before[::-1] + rest
        if move == "reopen":
            return rest
        ahead = rest + before if move == "resume" else [other for other in rest if other != name]
        wanted = set(self.names if again else self.unreviewed())
        return [other for other in ahead if other in wanted]

    def place(self) -> str:
        """The file at which either review stopped; empty if there is none."""
        stop = Bookmarks(self.root).read().stop
        return next((name for name in self.names if stop and composed(name) == stop.name), "")

    def enter(self, name: str, doubts: Sequence[Doubt]) -> Doubt | None:
        """Move the bookmark to a file. Returns the doubt that a review stopped at, or the first."""
        here, stop = whole_file(name), Bookmarks(self.root).read().stop
        if stop and stop.name == here.name:
            for doubt in doubts:
                if overlap((doubt.start, doubt.end), stop.span):
                    return doubt
        self._mark(here)
        return min(doubts, key=lambda doubt: doubt.start, default=None)

    def leave(self) -> None:
        self._mark(None)

    def status_line(self, name: str, doubt_count: int) -> str:
        place = f"{self.names.index(name) + 1} of {len(self.names)}"
        doubts = "1 doubt" if doubt_count == 1 else f"{doubt_count} doubts"
        state = ", reviewed" if is_reviewed(self.files(name)) else ""
        return f"{place}: {printable(name)}, {doubts}{state}"

    def _mark(self, stop: Stop | None) -> None:
        bookmarks = Bookmarks(self.root)
        bookmarks.write(replace(bookmarks.read(), stop=stop))


def is_reviewed(files: ResultFiles) -> bool:
    record = files.read_record()
    return bool(record and record.reviewed)
