"""Rows for the walk over every route."""


def make_rows(member, recording):
    from detection.live.models import Stream

    stated = [{"name": "Cz", "type": "eeg", "unit": "uV"}]
    Stream.objects.create(
        recording=recording, rate_hz=200, stated=stated, setting="absence", threshold=0.5
    )
    return {"live": recording.pk, "streams": recording.pk}
