"""Speed and accuracy measurements. They share the tests' devices, and their confinement of liblsl."""

from tests.support import environment  # noqa: F401
