"""The stored form of a history, which every later release must read."""

import base64

import numpy as np

from striation.histories.chunks import decode, encode

# As databases hold it. Never write this again from newer code.
STORED = """
UEFSMRUEFUAVQkwVCBUAAAAotS/9ICDFAACAAABg4xYAAQCffMAdFAAAAAMQAIMDGbAVABUUFSYsFQgVEBUGFQYAACi1L/0gClEAAAIAAAAIAQID5AAVBBk1
AAYQGRgHc3RlcF91cxUMFggWkAEWpAEmZCYIABUAFUwVXiwVCBUAFQYVBgAAKLUv/SAmMQEAAgAAAAgBAAAAAAAkckCamZmZmZm5v5XWJugLLhE+AAAAAACA
VkAVChklAAYZGA10ZW1wZXJhdHVyZV9jFQwWCBZuFoABJuwBABkcFmQVSBYAAAAZHBbsARWAARYAAAAVAhk8SARyb290FQQAFQQlAhgHc3RlcF91cwAVCiUC
GA10ZW1wZXJhdHVyZV9jABYIGRwZLCaIAhwVBBk1AAYQGRgHc3RlcF91cxUMFggWkAEWpAEmZCYIABayAxUUACbsAhwVChklAAYZGA10ZW1wZXJhdHVyZV9j
FQwWCBZuFoABJuwBABbGAxUYABb+ARYIJggWpAIUAAAZHBgMQVJST1c6c2NoZW1hGIACLy8vLy83Z0FBQUFFQUFBQTh2Ly8veFFBQUFBRUFBRUFBQUFLQUFz
QUNBQUtBQVFBK1AvLy93d0FBQUFJQUFnQUFBQUVBQUlBQUFCQUFBQUFCQUFBQUxULy8vOGdBQUFBRUFBQUFBZ0FBQUFCQXdBQUFBQUFBUHIvLy84Q0FBWUFC
Z0FFQUEwQUFBQjBaVzF3WlhKaGRIVnlaVjlqQUFBQTdQLy8vemdBQUFBZ0FBQUFHQUFBQUFFQ0FBQVFBQklBQkFBUUFCRUFDQUFBQUF3QUFBQUFBUFQvLy85
QUFBQUFBUUFBQUFnQUNRQUVBQWdBQndBQUFITjBaWEJmZFhNQQAYTlBvbGFycyAocHl0aG9uKSB2ZXJzaW9uIDIuMi4wIChidWlsZCAwOGIyODE0Y2U2Mzg2
YzBlZmUwZmVhNTEyOTEyMzUzZjQyYThiN2I2KRksHAAAHAAAAAYCAABQQVIx
"""


def test_a_stored_chunk_reads_back():
    times, temperatures = decode(base64.b64decode(STORED))
    assert times.tolist() == [0, 1.5, 1.500001, 86_400]
    assert temperatures.tolist() == [290.25, -0.1, 1e-9, 90]


def test_a_chunk_loses_no_digit():
    random = np.random.default_rng(1)
    times_us, temperatures = np.cumsum(random.integers(1, 10**9, 300_000)), random.normal(290, 50, 300_000)
    times, read = decode(encode(times_us, temperatures))
    assert np.array_equal(times, times_us / 1e6)
    assert np.array_equal(read, temperatures)
