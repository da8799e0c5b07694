"""The command line's flags, which are Hydra's, and its paths, which bypass Hydra."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from harness.errors import InputError

PATH_KEYS = ("input", "output", "baseline", "recheck")
DEFAULT_CONFIG = "config"
_INFO = ["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"]
_UNSUPPORTED_FLAGS = {
    "--config-path": "use --config-dir, which adds your folder to barrierlab's own",
    "--experimental-rerun": "use recheck=DIR, or run the command again",
}


@dataclass(frozen=True)
class Arguments:
    """`overrides` are the words of the form key=value. The other fields are the flags."""

    overrides: list[str]
    multirun: bool
    config_dir: str | None
    config_name: str
    help: bool
    version: bool
    cfg: str | None
    package: str | None
    resolve: bool
    info: str | None
    shell_completion: bool

    @property
    def config_flags(self) -> list[str]:
        """Those that a job needs, to find the same config files."""
        flags = [f"--config-dir={self.config_dir}"] if self.config_dir else []
        if self.config_name != DEFAULT_CONFIG:
            flags.append(f"--config-name={self.config_name}")
        return flags


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see --help")


def parse_arguments(words: Sequence[str]) -> Arguments:
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("overrides", nargs="*", default=[])
    parser.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--run", "-r", action="store_true")
    parser.add_argument("--config-dir", "-cd", type=_folder)
    parser.add_argument("--config-name", "-cn", default=DEFAULT_CONFIG)
    parser.add_argument("--help", "-h", "--hydra-help", action="store_true")
    parser.add_argument("--version", action="store_true")
    parser.add_argument("--cfg", "-c", choices=["job", "hydra", "all"])
    parser.add_argument("--package", "-p")
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("--info", "-i", choices=_INFO)
    parser.add_argument("--shell-completion", "-sc", action="store_true")

    spelled = []
    for word, following in zip(words, [*words[1:], ""], strict=False):
        flag = "--config-path" if word == "-cp" else word.partition("=")[0]
        if flag in _UNSUPPORTED_FLAGS:
            raise InputError(f"{flag} is not taken; {_UNSUPPORTED_FLAGS[flag]}")
        if word in ("--info", "-i") and ("=" in following or following[:1] in ("", "-")):
            word = "--info=all"
        elif word.upper() in ("HYDRA.MODE=MULTIRUN", "HYDRA.MODE=RUN"):
            word = f"--{word.partition('=')[2].lower()}"
        elif flag.lstrip("+") == "experiment":  # Hydra's users add their experiments with a plus
            word = word.lstrip("+")
        spelled.append(word)
    flags = vars(parser.parse_intermixed_args(spelled))
    if flags.pop("run") and flags["multirun"]:
        raise InputError("--run and --multirun exclude each other")
    if (flags["package"] or flags["resolve"]) and not flags["cfg"]:
        raise InputError("--package and --resolve go with --cfg job")
    return Arguments(**flags)


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+")


def split_paths(overrides: Sequence[str]) -> tuple[dict[str, Path | None], list[str]]:
    """The paths that are given, and the rest.

    Hydra's grammar would reject a path's accents and brackets, and expand its ${...}.
    """
    paths, others = {}, []
    for override in overrides:
        if "=" not in override:
            raise InputError(f"{override!r} is not of the form key=value; see --help")
        if (key := key_of(override)) in PATH_KEYS:
            paths[key] = _as_path(key, override.partition("=")[2])
        else:
            others.append(override)
    return paths, others


def _as_path(key: str, text: str) -> Path | None:
    if text == "null":
        return None
    # Those who know Hydra quote a path for it, and escape its ${.
    if not os.path.exists(text):
        if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
            text = text[1:-1]
        text = text if os.path.exists(text) else text.replace("\\${", "${")
    if not text:
        raise InputError(f"{key}= needs a path")
    return Path(os.path.expanduser(text))


def _folder(text: str) -> str:
    path = os.path.abspath(os.path.expanduser(text))
    if not os.path.isdir(path):
        raise argparse.ArgumentTypeError(f"{text} is no folder")
    return path
