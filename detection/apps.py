from django.apps import AppConfig


class DetectionConfig(AppConfig):
    name = "detection"

    def ready(self) -> None:
        from annotations import labels
        from detection import decisions, runs
        from detection.api.proposals import present_proposals
        from detection.api.runs import present_run
        from portal.records import hooks, sockets

        hooks.imported.connect(runs.run_on_import)
        hooks.retimed.connect(runs.retime)
        labels.changed.connect(decisions.announce_affected)
        sockets.PRESENTERS.update(proposals=present_proposals, run=present_run)
