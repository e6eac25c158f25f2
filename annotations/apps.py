from django.apps import AppConfig


class AnnotationsConfig(AppConfig):
    name = "annotations"

    def ready(self) -> None:
        from annotations import cleanup, labels, reading
        from annotations.api.labels import present_labels
        from portal.records import hooks, sockets

        hooks.retimed.connect(labels.retime)
        hooks.retimed.connect(reading.retime)
        hooks.tidying.connect(cleanup.remove_old_exports)
        sockets.PRESENTERS["labels"] = present_labels
