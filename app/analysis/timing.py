"""When the response begins and ends."""

from collections.abc import Sequence

from .excerpt import BlockExcerpt
from .results import BlockResult
from .study import Study


def with_timing(result: BlockResult, study: Study, excerpt: BlockExcerpt, sites: Sequence[str]) -> BlockResult:
    """`sites` names the excerpt's rows."""
    return result
