import subprocess
import sys
from pathlib import Path

from myolive.storage import log

BROKEN = """
import sys, myolive.cli, myolive.storage.profiles.profile as profiles
def fail():
    raise ZeroDivisionError("planted")
profiles.list_profiles = fail
myolive.cli.main()
"""
FLOOD = """
import logging, myolive.storage.log as log
log.MOST_BYTES = 5000
log.start_log()
for number in range(400):
    logging.getLogger("myolive").debug("line %d %s", number, "x" * 100)
    log.flush_log()
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=100)


def test_a_bug_is_one_sentence_for_the_user_and_a_traceback_for_the_log():
    plain = python("-c", BROKEN, "profiles")
    assert (plain.returncode, plain.stderr.count("\n")) == (1, 1) and "planted" in plain.stderr
    assert "Traceback" in log.read_log() and "in fail" in log.read_log()
    for arguments in (("--debug", "profiles"), ("profiles", "--debug")):
        assert "Traceback" in python("-c", BROKEN, *arguments).stderr


def test_a_run_logs_its_link_and_rate_but_no_token():
    stored = Path(__file__).parents[1] / "stored" / "format1"
    options = f"--source=replay:{stored}.csv", f"--model={stored}.model", "--speed=max", "--ws=0", f"--token={'s3' * 9}"
    assert python("-m", "myolive", "run", "--headless", "--arm=left", *options).stdout.count('"arm": "left"')
    text = log.read_log()
    assert "streaming, replay of" in text and "lost in all" in text and "s3s3" not in text


def test_a_folder_that_cannot_be_written_troubles_nobody(home):
    (home / "logs").write_text("in the way")
    assert python("-m", "myolive", "profiles").stderr.count("log") == 0


def test_the_log_keeps_the_newest_lines_within_its_cap(home):
    assert python("-c", FLOOD).stderr == ""
    sizes = [file.stat().st_size for file in (home / "logs").iterdir()]
    assert len(sizes) == 1 + log.OLDER_FILES and max(sizes) <= 5000
    numbers = [int(line.split()[-2]) for line in log.read_log().splitlines()]
    assert numbers == list(range(numbers[0], 400))
