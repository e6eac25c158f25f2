from django.apps import AppConfig
from django.db.models.signals import post_delete


class LiveConfig(AppConfig):
    name = "detection.live"
    verbose_name = "Live streams"

    def ready(self) -> None:
        from detection.live import archive, watchdog
        from detection.live.models import Stream
        from portal.records import hooks, importer

        importer.starting.connect(archive.make_original)
        post_delete.connect(archive.remove_folder, Stream)
        # Also sent just after a start, when streams may be left from before a crash.
        hooks.tidying.connect(watchdog.start)
