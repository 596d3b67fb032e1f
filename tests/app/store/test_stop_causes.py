import json

from photic.app.store.event_log import Ledger
from tests.support.sessions import Bench, short


def test_a_stop_is_stored_with_its_cause(tmp_path):
    bench = Bench(short(), tmp_path / "session")
    bench.until_lit()
    bench.engine.conductor.stop()
    bench.run(0.1)
    bench.engine.conductor.mark_ppr()
    bench.finish()
    assert [stop.cause for stop in Ledger.read(tmp_path / "session" / "events.jsonl").stops] == ["operator", "ppr"]


def test_a_log_without_causes_still_tells_a_ppr_from_other_stops(tmp_path):
    texts = ["Stopped by the operator.", "The operator marked a photoparoxysmal response (PPR)."]
    path = tmp_path / "events.jsonl"
    path.write_text("".join(json.dumps({"t": 1, "kind": "stop", "text": text}) + "\n" for text in texts))
    assert [stop.cause for stop in Ledger.read(path).stops] == ["unknown", "ppr"]
