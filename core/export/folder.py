"""Puts a set of files into a folder, whole or not at all, and never over a file that we did not write."""

from __future__ import annotations

import errno
import hashlib
import json
import os
import shutil
import tempfile
import time
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Callable

from ..errors import OutputError
from ..geodata.containers import parts_on_disk
from ..text import some, tr
from .superseded import NOTICE, is_export, mark_superseded, new_archive, superseded_note

MANIFEST = ".routerisk.json"
_STAGING = ".routerisk-new-"
_EARLIER = ".routerisk-earlier"
_ABANDONED_S = 3600
_COMMIT_S = 2.0  # A commit only renames, so one that has stood this long has died.
_SIDE_FILES = (".aux.xml", ".ovr", "-wal", "-shm")
_INDEXES = (".qix", ".sbn", ".sbx")
_NAMED_BY_STUDIES = (".gpkg", ".json")

# Takes a sentence for the user.
SentenceListener = Callable[[str], None]


class Staging:
    """New files for a folder. They are written in `path`, and `commit` puts them in place of our earlier ones.

    Earlier files of ours that have no successor are stale, and go too, unless they are inputs or `keep_others`.
    A layer or study that was added with `keep_others` is no part of any results, and never goes stale.
    An export that is stale or replaced is not deleted, but moved aside.
    Should the process die in the middle of a commit, whatever next looks at the folder puts the earlier files back.
    """

    def __init__(self, folder: Path, inputs: Iterable[Path] = (), keep_others: bool = False) -> None:
        self.folder = folder
        self._inputs = _protected(inputs)
        self._keep_others = keep_others
        with _explained(folder):
            folder.mkdir(parents=True, exist_ok=True)
            recover(folder)
            for leftover in folder.glob(f"{_STAGING}*"):
                if _age_s(leftover) > _ABANDONED_S:
                    shutil.rmtree(leftover, ignore_errors=True)
            self.path = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
        self.discard = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Give the path to write in. If writing fails, nothing is left of it."""
        try:
            with _explained(self.folder):
                yield self.path
        except BaseException:
            self.discard()
            raise

    def commit(self, tell: SentenceListener | None = None) -> None:
        """Put the staged files in place.

        `tell` is given a sentence on where earlier exports went, if there were any.
        """
        with self.writing():
            archive = _swap(self.path, self.folder, self._inputs, self._keep_others)
        self.discard()
        if archive is not None and tell is not None:
            tell(superseded_note(archive))


@contextmanager
def replacing(
    folder: Path, inputs: Iterable[Path] = (), keep_others: bool = False, tell: SentenceListener | None = None
) -> Iterator[Path]:
    """Stage and commit in one go."""
    staging = Staging(folder, inputs, keep_others)
    with staging.writing() as path:
        yield path
    staging.commit(tell)


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """Give a temporary path that then replaces one file, which the user has named and agreed to replace."""
    with _explained(path.parent), tempfile.TemporaryDirectory(prefix=_STAGING, dir=path.parent) as staging:
        yield Path(staging) / path.name
        os.replace(Path(staging) / path.name, path)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = ": ".join(str(part) for part in (error.strerror or error, error.filename) if part).rstrip(".")
        advice = {
            errno.EACCES: tr("If another program has the file open, close it there; or choose another folder."),
            errno.ENOSPC: tr("Free some space, or choose another disk."),
        }
        message = tr("Cannot write to {folder}: {reason}. Earlier results are unchanged.")
        raise OutputError(
            f"{message.format(folder=folder, reason=reason)} {advice.get(error.errno or 0, '')}".strip()
        ) from None


def recover(folder: Path) -> None:
    """Put the earlier files back if a commit died half way. One that is under way is waited for."""
    with _explained(folder):
        while (folder / _EARLIER).is_dir():
            if abs(_age_s(folder / _EARLIER)) > _COMMIT_S:
                _roll_back(folder)
            else:
                time.sleep(0.05)


def check_free(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse names that would overwrite an input, or a file that is not ours."""
    recover(folder)
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), str(nearest))
        ours, protected = _Manifest.of(folder).files, _protected(inputs)
        paths = {name: folder / name for name in names if os.path.lexists(folder / name)}
        taken = [name for name, path in paths.items() if name not in ours or path.resolve() in protected]
    if taken:
        raise OutputError(
            tr(
                "{folder} already holds {names}, which is an input, or is not as RouteRisk wrote it. Choose another "
                "folder."
            ).format(folder=folder, names=some(taken, 3))
        )


@dataclass
class _Manifest:
    """What we wrote in a folder. A study that has been edited since is the user's.

    Only JSON files have `digests`, since QGIS changes a GeoPackage just by opening it.
    """

    files: list[str] = field(default_factory=list)
    lasting: list[str] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> _Manifest:
        try:
            data = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
            digests = dict(data.get("digests", {}))
            files = [
                name
                for name in data["files"]
                if _is_inside(folder, name)
                and (folder / name).is_file()
                and (name not in digests or digests[name] == _digest(folder / name))
            ]
            return cls(files, [name for name in data.get("lasting", ()) if name in files], digests)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return cls()


def _digest(path: Path) -> str:
    """A file's SHA-256 without its carriage returns, since version control changes line ends."""
    return hashlib.sha256(path.read_bytes().replace(b"\r", b"")).hexdigest()


def _protected(inputs: Iterable[Path]) -> set[Path]:
    return {part.resolve() for path in inputs for part in parts_on_disk(path)}


def _is_inside(folder: Path, name: str) -> bool:
    return folder.resolve() in (folder / name).resolve().parents


def _age_s(path: Path) -> float:
    try:
        return time.time() - path.stat().st_mtime
    except FileNotFoundError:
        return 0.0


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _swap(staging: Path, folder: Path, inputs: set[Path], keep_others: bool) -> Path | None:
    """Put the staged files in place. Returns the folder to which earlier exports were moved, if any were."""
    new = _files_in(staging)
    check_free(folder, new, inputs)
    before = _Manifest.of(folder)
    others = set(before.files) - set(new)
    added = [name for name in new if keep_others and name not in before.files and name.endswith(_NAMED_BY_STUDIES)]
    lasting = sorted(name for name in (*before.lasting, *added) if not is_export(name))
    kept = {name for name in others if keep_others or name in lasting or (folder / name).resolve() in inputs}
    digests = {name: before.digests[name] for name in kept if name in before.digests}
    digests.update({name: _digest(staging / name) for name in new if name.endswith(".json")})
    manifest = _Manifest(sorted([*new, *kept]), lasting, dict(sorted(digests.items())))
    (staging / MANIFEST).write_text(json.dumps(asdict(manifest), indent=1), encoding="utf-8")
    # The JSON files leave first and arrive last, so that a summary never stands beside half a set.
    new.sort(key=lambda name: name.endswith(".json"))
    outgoing = [name + side for name in (*new[::-1], *(others - kept)) for side in ("", *_SIDE_FILES)]
    outgoing += [name[:-4] + index for name in outgoing if name.endswith(".shp") for index in _INDEXES]
    outgoing = [name for name in (MANIFEST, *outgoing) if (folder / name).exists()]
    archive = new_archive(folder) if any(map(is_export, outgoing)) else None

    earlier = folder / _EARLIER
    earlier.mkdir()
    try:
        if archive is not None:
            (earlier / "archive.json").write_text(json.dumps(archive.relative_to(folder).as_posix()), encoding="utf-8")
        for name in outgoing:
            _move(folder / name, (archive if archive and is_export(name) else earlier / "files") / name)
        if archive is not None:
            mark_superseded(archive)
        (earlier / "incoming.json").write_text(json.dumps([*new, MANIFEST]), encoding="utf-8")
        for name in (*new, MANIFEST):
            _move(staging / name, folder / name)
        os.replace(earlier, staging / _EARLIER)  # From here on, the new files stand.
    except BaseException:
        _roll_back(folder)
        raise
    _remove_if_empty((folder / name).parent for name in others - kept if "/" in name)
    return archive


def _roll_back(folder: Path) -> None:
    earlier = folder / _EARLIER
    if not earlier.is_dir():
        return
    with suppress(FileNotFoundError, ValueError):
        for name in json.loads((earlier / "incoming.json").read_text(encoding="utf-8")):
            if _is_inside(folder, name):
                (folder / name).unlink(missing_ok=True)
    (earlier / "incoming.json").unlink(missing_ok=True)
    with suppress(FileNotFoundError, ValueError):
        archive = json.loads((earlier / "archive.json").read_text(encoding="utf-8"))
        if _is_inside(folder, archive):
            (folder / archive / NOTICE).unlink(missing_ok=True)
            _move_all(folder / archive, folder)
            _remove_if_empty([*(folder / archive).glob("*"), folder / archive, (folder / archive).parent])
    _move_all(earlier / "files", folder)
    shutil.rmtree(earlier)


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _move_all(source: Path, target: Path) -> None:
    for name in _files_in(source):
        _move(source / name, target / name)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, target)
