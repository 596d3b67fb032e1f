"""A subject with a past."""

import json
import shutil
from datetime import datetime

from photic.app.store.disk.locations import sessions_folder
from photic.app.store.results_file import save_results
from photic.app.store.schema import Subject
from tests.support.sessions import Bench, short

CODE = "É-1"
PROTOCOL = short([12, 16, 20], 2, 4, 1, 'series = "up"\n')


def record_ppr(folder):
    """12 Hz is given whole, and the session is ended at a PPR in the train of 16 Hz."""
    subject = Subject(code=CODE, name="Ann Lee", born="2001-02-03")
    bench = Bench(PROTOCOL, folder, coarse=True, subject=subject)
    bench.until_lit(16)
    bench.run(2.2)
    bench.engine.conductor.mark_ppr()
    bench.run(0.2)
    bench.engine.conductor.end("The patient felt unwell.")
    save_results(folder, bench.engine.run())


def kept(session, name="earlier"):
    """A copy among this test's sessions."""
    return shutil.copytree(session, sessions_folder() / name)


def edit_info(folder, **changes):
    path = folder / "session.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))


def made_earlier(folder, ago):
    edit_info(folder, started=(datetime.now().astimezone() - ago).isoformat())
