from hypothesis import given, settings
from hypothesis import strategies as st

from portal.eeg import spans

some_spans = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)).map(sorted).map(tuple))


def seconds(found):
    return {second for start, stop in found for second in range(start, stop)}


@settings(derandomize=True, deadline=None, database=None)
@given(some_spans, some_spans)
def test_spans_behave_as_sets_of_seconds(one, other):
    assert seconds(spans.merge(one)) == seconds(one)
    assert seconds(spans.subtract(one, other)) == seconds(one) - seconds(other)
    assert seconds(spans.intersect(one, other)) == seconds(one) & seconds(other)
    assert spans.total(one) == len(seconds(one))
