"""The command line: `taktline`, or `python -m taktline`."""

import gc

# Loading the libraries makes many objects that stay. Looking among them for garbage after every
# 700 would take much of the time of a short command.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from .cli._main import main as run_command

    try:
        run_command()
    finally:
        gc.freeze()  # the process ends, so nothing needs to be collected


if __name__ == "__main__":
    main()
