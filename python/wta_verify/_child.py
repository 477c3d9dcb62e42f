"""A fresh interpreter: loads the function that `_parcel.py` packed, and answers for it.

It is run by its path, before the caller's `sys.path` is in place. States come as lines of numbers on descriptor 3,
and answers go to 4. A line that starts with `unloaded` or `raised` tells of a failure.
"""

import os
import pickle
import sys
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location


class Finder:
    """Finds the modules that the caller did not get from `sys.path`, as under pytest's `--import-mode=importlib`."""

    def __init__(self, files: dict[str, str]) -> None:
        self.files = files

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in self.files:
            return spec_from_file_location(name, self.files[name])
        is_package = any(known.startswith(f"{name}.") for known in self.files)
        return ModuleSpec(name, None, is_package=True) if is_package else None


def one_line(text: str) -> str:
    """Tabs stand for the ends of lines."""
    return "\t".join("".join(c if c.isprintable() else " " for c in line) for line in text.splitlines())


def main() -> None:
    with open(3) as states, open(4, "w", encoding="utf-8", buffering=1) as answers:
        try:
            # Other children share the descriptor's position, so it is not used.
            parcel, blocks = int(sys.argv[1]), bytearray()
            while block := os.pread(parcel, 1 << 20, len(blocks)):
                blocks += block
            sys.path[:], files, loading, payload = pickle.loads(blocks)
            sys.meta_path.append(Finder(files))
            from wta_verify._native import Caller

            os.environ[loading] = "1"
            caller = Caller(*pickle.loads(payload))
            del os.environ[loading]
        except BaseException as error:  # noqa: BLE001  # A module may end the process, or skip a test.
            print("unloaded", one_line(f"{type(error).__name__}: {error}")[:200].replace("\t", " "), file=answers)
            return
        for line in states:
            try:
                answers.write(" ".join(map(str, caller.answer([*map(int, line.split())]))) + "\n")
            except BaseException:  # noqa: BLE001
                import traceback

                print("raised", one_line(traceback.format_exc())[-6000:], file=answers)
                return


if __name__ == "__main__":
    main()
    # Quicker, and threads that the function left running must not keep the caller waiting.
    os._exit(0)
