"""Rows for the walk over every route."""


def make_rows(member, recording):
    common = {"user": member.user}
    return {
        "decompositions": recording.decompositions.create(start=0, duration=20, **common).pk,
        "tables": recording.event_tables.create(name="a.tsv", onsets={"tone": [1]}, **common).pk,
    }
