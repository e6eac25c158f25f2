"""Rows for the walk over every route."""

from tests.detection.reports.writing import sign


def make_rows(member, recording):
    return {"reports": sign(member, recording, impression="Normal.")["id"]}
