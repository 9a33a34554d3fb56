"""Fuzzes the reader of logs: `python -m tests.fuzz.reader FOLDER -max_total_time=1800`. It needs atheris.

The folder keeps the inputs that reach new code, and any that fail. Other arguments go to libFuzzer. An input fails if
it raises anything but a refusal, gives a log that breaks the reader's promises, takes 20 s, or needs 1 GB.
"""

import gzip
import sys
from pathlib import Path

_SEED_BYTES = 1_500


def seeds():
    from tests.fuzz.inputs import PLAIN, SHEET, parts_of
    from tests.histories import test_historians, test_makers, test_repairs, test_saved_forms, test_sense, test_workbooks
    from tests.histories.logs import EXPORTS

    texts = [path.read_bytes() for path in sorted(EXPORTS.iterdir())]
    texts += [*test_historians.EXPORTS.values(), *test_saved_forms.LAYOUTS.values(), *test_makers.LAYOUTS.values()]
    texts += [case[0] for case in (*test_repairs.AMBIGUOUS.values(), *test_repairs.NO_LOGS.values())]
    texts += [*test_sense.TIMES_OF_DAY.values(), *(case[0] for case in test_sense.LOSSES.values())]
    texts += [case[0] for case in test_makers.OTHER_UNITS.values()]
    for text in texts:
        yield PLAIN + (text.encode() if isinstance(text, str) else text)[:_SEED_BYTES]
    yield PLAIN + gzip.compress(texts[0], mtime=0)
    book = test_workbooks.workbook(Log=test_workbooks.rows()[:6])
    yield PLAIN + book
    yield SHEET + parts_of(book)


def main():
    # Here, because pytest imports this module in search of doctests, and the reader must first be imported by atheris.
    import atheris

    with atheris.instrument_imports(include=["striation"], exclude=["striation.mechanics", "striation.analyses"]):
        from tests.fuzz.inputs import check

    folder = Path(sys.argv[1])
    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    limits = ["-rss_limit_mb=1024", "-timeout=20", "-max_len=6000", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", *limits, *sys.argv[2:]], check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
