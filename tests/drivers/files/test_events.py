import pytest

from photic.drivers.files.events import parse_events
from photic.drivers.files.tables import parse_table
from photic.protocols.errors import InputError

HEAD = "onset,duration,frequency_hz,value\n"


def test_the_limit_of_trains_is_met_before_later_rows_are_read():
    assert len(parse_events(HEAD + "1,1,8\n" * 2000 + "1,1,n/a,cough\n1,1,0,rest\n", "t").trains) == 2000
    with pytest.raises(InputError, match="limit is 2000 trains"):
        parse_events(HEAD + "1,1,8\n" * 2001 + "too,many,cells,in,this,row\n", "t")


def test_too_many_rows_of_labels_are_refused_unread():
    with pytest.raises(InputError, match="200000 rows"):
        parse_events(HEAD + "too,many,cells,in,this,row\n" + "1,0,,flash\n" * 200_000, "t")


def test_a_reader_sets_its_own_limit_and_blank_rows_do_not_count():
    text = "a,b\n" + "1,2\n,\n\n" * 3
    assert len(parse_table(text, "t", {}, ["a"], max_rows=3)) == 3
    with pytest.raises(InputError, match="limit of 2"):
        parse_table(text, "t", {}, ["a"], max_rows=2)
