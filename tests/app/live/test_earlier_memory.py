from dataclasses import replace

from photic.app.analysis.blocks.block import analyze_block
from photic.app.analysis.blocks.earlier import EarlierMemory
from tests.support.sessions import Bench, short


def test_what_came_before_is_remembered_until_it_changes(tmp_path):
    bench = Bench(short([12, 20], baseline_s=6), tmp_path / "s")
    bench.finish()
    study, memory = bench.engine.study(), EarlierMemory()
    block, sites = study.blocks[1], study.tested_sites
    first = memory.before(study, block, sites)
    later = replace(study, excluded=((block.end_s, block.end_s + 1),))
    assert memory.before(later, block, sites) is first
    changed = replace(study, excluded=((1.0, 14.0),))
    analyze_block(study, 2, memory=memory)
    assert analyze_block(changed, 2, memory=memory) == analyze_block(changed, 2) != analyze_block(study, 2)
    assert memory.before(study, block, sites[:1]) is not memory.before(study, block, sites)
