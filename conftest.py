"""Loaded before anything imports numpy, so that sums in a test end in the same digits as in the service."""

from striation.settings import use_one_thread

use_one_thread()
