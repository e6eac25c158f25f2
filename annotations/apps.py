from django.apps import AppConfig


class AnnotationsConfig(AppConfig):
    name = "annotations"

    def ready(self) -> None:
        from annotations import cleanup, following
        from annotations.api.labels import present_labels
        from portal.records import hooks, sockets

        hooks.retimed.connect(following.retime)
        hooks.renamed.connect(following.rename)
        hooks.tidying.connect(cleanup.remove_old_exports)
        sockets.PRESENTERS["labels"] = present_labels
