"""Fuzzes the reader of logs: `python -m tests.fuzz.reader FOLDER SECONDS`. It needs atheris.

The folder keeps the inputs that reach new code, and any that fail. An input fails if it raises anything but a
refusal, gives a log that breaks the reader's promises, takes 20 s, or needs 1 GB. `inputs.check` replays one.
"""

import gzip
import multiprocessing
import os
import random
import re
import sys
import time
from pathlib import Path

_SEED_BYTES = 1_500
# Under atheris, a process grows by some 15 kB with each input, which would pass for a fault of the reader.
_RUNS_OF_A_PROCESS = 25_000
_NUMBERS = '| |0|-1|13|99|192|1e308|1e-320|NaN|inf|99999999999999999999|45426.375|1715677200|0.37500|1,090|٣|²|\0|"'
_TIMES = "9:30|24:00|09.30|09.30.00|093000|04.03.23|1900-01-01 00:00:00|2199-12-31 23:59:59+14:00|2024-10-27 02:30|PM"
_WORDS = "Time|Date|Hour|ms|ns|Year|Tag|TagId|Unit|°F|MPa|Good|False|Status|Total|X_Value|Delta_X|X0|$RT_OFF$|Time_ms"
_CHANNELS = "P|F|bar|psia|t/h|m3/h|7 bar|-9999|888.8|Bad"
_CELLS = f"{_NUMBERS}|{_TIMES}|{_WORDS}|{_CHANNELS}".split("|")


def seeds():
    from tests.fuzz.inputs import CHANNELS, PLAIN, SHEET, parts_of
    from tests.histories import (
        test_channels,
        test_historians,
        test_makers,
        test_repairs,
        test_saved_forms,
        test_sense,
        test_workbooks,
    )
    from tests.histories.logs import EXPORTS

    texts = [path.read_bytes() for path in sorted(EXPORTS.iterdir())]
    texts += [*test_historians.EXPORTS.values(), *test_saved_forms.LAYOUTS.values(), *test_makers.LAYOUTS.values()]
    texts += [case[0] for case in (*test_repairs.AMBIGUOUS.values(), *test_repairs.NO_LOGS.values())]
    texts += [*test_sense.TIMES_OF_DAY.values(), *(case[0] for case in test_sense.LOSSES.values())]
    texts += [case[0] for case in test_makers.OTHER_UNITS.values()]
    for text in texts:
        yield PLAIN + (text.encode() if isinstance(text, str) else text)[:_SEED_BYTES]
    for text, *_ in (*test_channels.LAYOUTS.values(), *test_channels.REFUSALS.values()):
        yield CHANNELS + text.encode()[:_SEED_BYTES]
    yield PLAIN + gzip.compress(texts[0], mtime=0)
    book = test_workbooks.workbook(Log=test_workbooks.rows()[:6])
    yield PLAIN + book
    yield SHEET + parts_of(book)


def edited(data, chance):
    """With one cell, column or row changed. Changed bytes alone seldom leave a table that gets far."""
    separator = max((b",", b";", b"\t"), key=data.count) if b"<c " not in data else b">"
    rows = [line.split(separator) for line in data[3:].split(b"\n")]
    row = chance.randrange(len(rows))
    place, cell = chance.randrange(len(rows[row])), chance.choice(_CELLS).encode()
    match chance.randrange(7):
        case 0:
            rows[row][place] = cell
        case 1:
            rows[0][min(place, len(rows[0]) - 1)] = cell
        case 2:
            rows[row:] = [[*cells[:place], cell, *cells[place + 1 :]] for cells in rows[row:]]
        case 3:
            rows = [[*cells[:place], *cells[place + 1 :]] for cells in rows]
        case 4:
            rows = [[*cells[: place + 1], *cells[place:]] for cells in rows]
        case 5:
            rows[row:] = chance.choice([[], rows[:row:-1], rows[row:] + rows[:row], rows[row + 1 :]])
        case _:
            rows[row][place] = re.sub(rb"\d+", lambda old: chance.choice([old[0], old[0], cell]), rows[row][place])
    return data[:3] + b"\n".join(map(separator.join, rows))


def fuzz(folder, seconds):
    # Here, because pytest imports this module in search of doctests, and the reader must first be imported by atheris.
    import atheris

    # On files this small, threads only wait for each other.
    os.environ["POLARS_MAX_THREADS"] = "1"

    with atheris.instrument_imports(include=["striation"], exclude=["striation.mechanics", "striation.analyses"]):
        from tests.fuzz.inputs import check

    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)

    def mutate(data, most, seed):
        chance = random.Random(seed)
        if chance.random() < 0.15:
            return chance.randbytes(1) + chance.choice([b"\0", chance.randbytes(1)]) + data[2:most]
        return edited(data, chance)[:most] if chance.random() < 0.6 else atheris.Mutate(data, most)

    limits = ["-rss_limit_mb=1024", "-timeout=20", "-max_len=6000", "-print_final_stats=1"]
    limits += [f"-runs={_RUNS_OF_A_PROCESS}", f"-max_total_time={seconds}"]
    arguments = [sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", *limits]
    atheris.Setup(arguments, check, custom_mutator=mutate)
    atheris.Fuzz()


def main():
    folder, end = Path(sys.argv[1]), time.monotonic() + int(sys.argv[2])
    while (left := int(end - time.monotonic())) > 0:
        process = multiprocessing.get_context("spawn").Process(target=fuzz, args=(folder, left))
        process.start()
        process.join()
        if process.exitcode:
            sys.exit(f"An input failed, and is in {folder}.")


if __name__ == "__main__":
    main()
