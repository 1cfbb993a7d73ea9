"""However a job fails, it ends with one message and leaves no file half-written."""

import signal

import pytest
from batch_jobs import Running, drafts_in, unnamed_bytes

SMALL = "generate --users 100 --arcs 500 -o out.h5".split()
LARGE = "generate --users 1e5 --arcs 5e7 -o out.h5".split()


@pytest.mark.parametrize("failing", [1, 2])
def test_ranks_that_fail_while_others_wait_for_them_end_the_job(amphib, failing):
    others = ":", "-n", failing, *amphib.command("frobnicate")
    message = amphib.error(*SMALL, *others, ranks=2, timeout=30)
    assert message.startswith("on ") and "'frobnicate' is not a command" in message
    assert not list(amphib.folder.iterdir())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGKILL])
def test_a_signal_during_a_write_leaves_the_earlier_file(amphib, number):
    earlier = amphib.write("out.h5", "earlier")
    with Running(amphib, *LARGE) as job:
        job.until(lambda: unnamed_bytes(job.process.pid, amphib.folder) > 1 << 20
                  and not drafts_in(amphib.folder), "a draft without a name")
        job.process.send_signal(number)
        assert job.end() == -number
    assert earlier.read_text() == "earlier" and not drafts_in(amphib.folder)
