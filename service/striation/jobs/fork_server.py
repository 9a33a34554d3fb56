"""What the fork server imports first, which is the only way to run code in it."""

import gc
import os
import signal
import sys

if "multiprocessing.forkserver import main" in " ".join(sys.orig_argv):
    # A terminal or a service manager signals the whole group. The server ends by itself, after the last of its users.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # A collection would write to every object, and the copies would no longer share their memory.
    gc.disable()
    os.register_at_fork(before=gc.freeze, after_in_child=gc.enable)
    # A copy that is stopped as it starts must end at once, since its pool has already removed the locks that it needs.
    os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))
