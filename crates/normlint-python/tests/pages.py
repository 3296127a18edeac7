"""The project's Markdown files, and the blocks, commands and links in them."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[3]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
# A lowercase word or a path, and then anything but an operator. A script of .ci needs no arguments.
COMMAND = re.compile(r"(\w+=\S+ )*[a-z.][\w./-]* (?![=*] |\N{MULTIPLICATION SIGN}).+|\.ci/\w+")
# The first line of a Git LFS pointer, which only looks like one.
NO_COMMAND = "version https://git-lfs.github.com/spec/v1"


@dataclass(frozen=True)
class Page:
    path: Path

    def __str__(self):
        return self.path.relative_to(ROOT).as_posix()

    def blocks(self):
        """The language and the text of each fenced block."""
        return BLOCK.findall(self.path.read_text())

    def commands(self):
        """Those in sentences, in tables, and in the comments of shell scripts."""
        scripts = (text for language, text in self.blocks() if language == "sh")
        spans = _spans("\n".join([self._prose(), *scripts]))
        return [span for span in spans if COMMAND.fullmatch(span) and span != NO_COMMAND]

    def options(self):
        """Those that are named with no command."""
        return [span for span in _spans(self._prose()) if span.startswith("--")]

    def links(self):
        """The file and the anchor of each link within the project."""
        links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", self._prose())
        return [(self.path.parent / target if target else self.path, anchor) for target, anchor in links]

    def anchors(self):
        titles = re.findall(r"^#+ (.*)", self._prose(), re.MULTILINE)
        return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]

    def _prose(self):
        return BLOCK.sub("", self.path.read_text())


def _spans(text):
    return [span.replace("\n", " ") for span in re.findall(r"`([^`]+)`", text)]


def _is_generated(folder):
    marks = (folder / name for name in ("CACHEDIR.TAG", "pyvenv.cfg"))
    return folder.name in (".git", "target") or any(mark.exists() for mark in marks)


def _pages():
    # Not from Git, so that an export of the sources can be tested too.
    for folder, folders, files in os.walk(ROOT):
        folders[:] = sorted(name for name in folders if not _is_generated(Path(folder, name)))
        yield from (Page(Path(folder, name)) for name in sorted(files) if name.endswith(".md"))


PAGES = list(_pages())
